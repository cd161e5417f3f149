package dev.ebbcache.spring;

import static org.springframework.core.env.StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
import static org.springframework.core.env.StandardEnvironment.SYSTEM_PROPERTIES_PROPERTY_SOURCE_NAME;

import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.spring.Setting.Scope;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Finds the {@code ebb.*} properties, and fails the start-up on one that Ebb does not know.
 *
 * <p>It reads the names as they were written. Boot's binder drops every character outside ASCII
 * from a map's key, so that different caches become one, and its check for unknown names passes
 * over environment variables and system properties, which is where production settings are made.
 */
final class PropertyReader {
  private static final Logger log = LoggerFactory.getLogger(PropertyReader.class);

  private static final List<String> CACHE_OPTIONS = optionsOf(CacheOptions.class);
  private static final List<String> BUDGET_OPTIONS = optionsOf(BudgetOptions.class);

  /** Others write here too: Kubernetes sets EBB_PORT if a service happens to be called ebb. */
  private static final Set<String> SHARED_SOURCES =
      Set.of(SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, SYSTEM_PROPERTIES_PROPERTY_SOURCE_NAME);

  /**
   * A stray variable that ends in one of these fails the start-up. One that ends in another option
   * gets only a warning, so that adding an option never stops an application that used to start.
   */
  private static final List<String> FIRST_OPTIONS =
      List.of("maximum-size", "expire-after-write", "expire-after-access", "protected-share");

  private final List<PropertySource<?>> sources = new ArrayList<>();
  private final PlaceholdersResolver placeholders;

  PropertyReader(Iterable<PropertySource<?>> propertySources) {
    placeholders = new PropertySourcesPlaceholdersResolver(propertySources);
    // Through Boot, which flattens nested environments and leaves out its own view of the sources.
    for (ConfigurationPropertySource source : ConfigurationPropertySources.from(propertySources)) {
      if (source.getUnderlyingSource() instanceof PropertySource<?> underlying) {
        sources.add(underlying);
      }
    }
  }

  /** Returns the settings of all sources, those of the highest precedence first. */
  List<Setting> read() {
    List<Setting> settings = new ArrayList<>();
    for (int rank = 0; rank < sources.size(); rank++) {
      PropertySource<?> source = sources.get(rank);
      for (String written : namesIn(source)) {
        PropertyName name = underEbb(written, source);
        Object value = name == null || name.isEmpty() ? null : valueOf(written, source);
        if (name == null || value == null) {
          continue;
        }
        Setting setting = recognize(written, name, value, rank);
        if (setting != null) {
          settings.add(setting);
        } else if (!ObjectUtils.isEmpty(value)) { // As for a YAML heading with nothing under it.
          reportUnknown(written, name, value, source);
        }
      }
    }
    return settings;
  }

  /** A source that cannot list its names, as JNDI cannot, is asked for those that it may have. */
  private Set<String> namesIn(PropertySource<?> source) {
    if (source instanceof EnumerablePropertySource<?> listed) {
      return new LinkedHashSet<>(Arrays.asList(listed.getPropertyNames()));
    }
    Set<String> names = new LinkedHashSet<>();
    CACHE_OPTIONS.forEach(option -> names.add("ebb.defaults." + option));
    BUDGET_OPTIONS.forEach(option -> names.add("ebb.budget." + option));
    sources.stream()
        .filter(other -> other instanceof EnumerablePropertySource)
        .flatMap(other -> namesIn(other).stream())
        .filter(name -> name.startsWith("ebb.caches") && name.lastIndexOf('.') > "ebb".length())
        .map(name -> name.substring(0, name.lastIndexOf('.') + 1))
        .forEach(cache -> CACHE_OPTIONS.forEach(option -> names.add(cache + option)));
    return names;
  }

  private @Nullable Object valueOf(String written, PropertySource<?> source) {
    Object value = source.getProperty(written);
    return value instanceof CharSequence text
        ? String.valueOf(placeholders.resolvePlaceholders(text.toString())).strip()
        : value;
  }

  private static @Nullable PropertyName underEbb(String written, PropertySource<?> source) {
    boolean variable = source instanceof SystemEnvironmentPropertySource;
    PropertyName name = PropertyName.parse(written, variable);
    if (variable && prefixOf(source) instanceof String prefix && !prefix.isBlank()) {
      name = name.after(prefix);
    }
    return name == null ? null : name.after("ebb");
  }

  /** The application's environment prefix, whose interface moved between Boot 3 and Boot 4. */
  private static @Nullable Object prefixOf(PropertySource<?> variables) {
    Method getter = ReflectionUtils.findMethod(variables.getClass(), "getPrefix");
    if (getter == null) {
      return null;
    }
    ReflectionUtils.makeAccessible(getter);
    return ReflectionUtils.invokeMethod(getter, variables);
  }

  private static @Nullable Setting recognize(
      String written, PropertyName name, Object value, int rank) {
    for (String option : CACHE_OPTIONS) {
      PropertyName group = name.before(option);
      if (isJust("defaults", group)) {
        return new Setting(written, Scope.DEFAULTS, null, option, value, rank);
      }
      PropertyName cache = group == null ? null : group.after("caches");
      if (cache != null && !cache.isEmpty()) {
        return new Setting(written, Scope.ONE_CACHE, cache.asSelector(), option, value, rank);
      }
    }
    for (String option : BUDGET_OPTIONS) {
      if (isJust("budget", name.before(option))) {
        return new Setting(written, Scope.BUDGET, null, option, value, rank);
      }
    }
    return null;
  }

  private static boolean isJust(String word, @Nullable PropertyName name) {
    PropertyName rest = name == null ? null : name.after(word);
    return rest != null && rest.isEmpty();
  }

  private static void reportUnknown(
      String written, PropertyName name, Object value, PropertySource<?> source) {
    if (!SHARED_SOURCES.contains(source.getName())
        || isBelow("defaults", name)
        || isBelow("caches", name)
        || FIRST_OPTIONS.stream().anyMatch(name::endsLike)) {
      throw new InvalidConfigurationPropertyValueException(written, value, advice(name, value));
    }
    if (isBelow("budget", name)
        || Stream.concat(CACHE_OPTIONS.stream(), BUDGET_OPTIONS.stream())
            .anyMatch(name::endsLike)) {
      log.warn("{} has no effect. {}", LogText.quote(written), advice(name, value));
    }
  }

  private static boolean isBelow(String word, PropertyName name) {
    PropertyName rest = name.after(word);
    return rest != null && !rest.isEmpty();
  }

  private static String advice(PropertyName name, Object value) {
    if (isBelow("caches", name) && value.toString().matches(".*\\.[\\w-]+\\s*[=:].*")) {
      return "In a properties file a colon or a space ends the property's name. Put a backslash"
          + " before one that is part of a cache's name: ebb.caches.users\\:byId.maximum-size";
    }
    return "Ebb has no such property as "
        + LogText.quote("ebb." + name)
        + ". Under ebb.defaults and ebb.caches.<name> it knows "
        + String.join(", ", CACHE_OPTIONS)
        + "; under ebb.budget, "
        + String.join(", ", BUDGET_OPTIONS);
  }

  private static List<String> optionsOf(Class<? extends Record> options) {
    return Arrays.stream(options.getRecordComponents())
        .map(component -> DataObjectPropertyName.toDashedForm(component.getName()))
        .toList();
  }
}
