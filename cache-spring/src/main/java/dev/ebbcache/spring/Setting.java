package dev.ebbcache.spring;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.internal.log.LogText;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.core.NestedExceptionUtils;

/**
 * One value that the application gave one option.
 *
 * @param origin the property's name as it was written, or a description of the bean
 * @param scope what the option belongs to
 * @param selector the cache that it is for, if the scope is {@link Scope#ONE_CACHE}
 * @param option the option's name, in dashed form
 * @param value the value, not yet converted
 * @param rank the position of its property source; the lowest wins
 */
record Setting(
    String origin,
    Scope scope,
    @Nullable CacheSelector selector,
    String option,
    Object value,
    int rank) {

  /** Among the scopes of cache options, a later one overrides an earlier one. */
  enum Scope {
    CAFFEINE,
    DEFAULTS,
    ONE_CACHE,
    BUDGET
  }

  /** Whether this unsets what a wider scope says. */
  boolean isNone() {
    return value instanceof String text && text.equalsIgnoreCase("none");
  }

  /** An empty value hides those of lower-ranking sources, as in Boot, and sets nothing. */
  boolean hasValue() {
    return !isNone() && !value.equals("");
  }

  boolean appliesTo(String cacheName) {
    return selector == null ? scope != Scope.BUDGET : selector.selects(cacheName);
  }

  /** Whether this is in the other's scope, and for the cache that the other names. */
  boolean covers(Setting other) {
    return scope == other.scope && (other.selector == null || appliesTo(other.selector.text()));
  }

  void applyTo(SoftCache.Builder<Object, Object> builder) {
    bind(CacheOptions.class, options -> options.applyTo(builder));
  }

  void applyTo(HeapBudget.Builder builder) {
    bind(BudgetOptions.class, options -> options.applyTo(builder));
  }

  InvalidConfigurationPropertyValueException refusal(@Nullable String reason) {
    return new InvalidConfigurationPropertyValueException(origin, value, reason);
  }

  /** Returns the origin, fit for a log line. */
  @Override
  public String toString() {
    return scope == Scope.CAFFEINE
        ? option + " from " + origin
        : LogText.quote(Spelling.decoded(origin));
  }

  private <T> void bind(Class<T> type, Consumer<T> use) {
    Binder binder = new Binder(new MapConfigurationPropertySource(Map.of("ebb." + option, value)));
    try {
      use.accept(binder.bindOrCreate("ebb", type));
    } catch (BindException e) {
      throw refusal(conversionFailure(e));
    } catch (IllegalArgumentException e) {
      throw refusal(e.getMessage());
    }
  }

  private static String conversionFailure(BindException failure) {
    Throwable cause = failure.getCause() != null ? failure.getCause() : failure;
    return cause.getMessage()
        + ": "
        + NestedExceptionUtils.getMostSpecificCause(cause).getMessage();
  }
}
