package dev.ebbcache.spring;

import com.github.benmanes.caffeine.cache.CacheLoader;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.internal.option.CacheSpec;
import dev.ebbcache.spring.Setting.Scope;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/**
 * What Boot would have given its Caffeine manager, so that adding Ebb to an application keeps its
 * expiry and its limits. Whatever cannot be carried over gets a warning, and never fails the
 * start-up: these settings were not written for Ebb.
 */
final class CaffeineSettings {
  static final String SPEC_PROPERTY = "spring.cache.caffeine.spec";

  private static final Logger log = LoggerFactory.getLogger(CaffeineSettings.class);
  private static final String BUILDER_BEAN = "the Caffeine bean";
  private static final Pattern NANOSECONDS = Pattern.compile("(\\w+=)(\\d+)ns");
  private static final String CAFFEINE_MANAGER =
      "org.springframework.cache.caffeine.CaffeineCacheManager";
  private static final List<String> MANAGER_CUSTOMIZERS =
      List.of(
          "org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer",
          "org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer");

  private final List<Setting> settings = new ArrayList<>();
  private boolean weakKeys;

  /** Takes the first that there is of the property and the two beans, in Boot's order. */
  CaffeineSettings(
      String spec,
      ObjectProvider<CaffeineSpec> specBean,
      ObjectProvider<Caffeine<Object, Object>> builderBean,
      ConfigurableListableBeanFactory beans) {
    boolean onlyManager = beans.getBeanNamesForType(CacheManager.class, true, false).length <= 1;
    if (!spec.isBlank()) {
      read(SPEC_PROPERTY, spec);
    } else if (onlyManager) {
      readBeans(specBean, builderBean);
    } else if (beans.getBeanNamesForType(Caffeine.class, true, false).length > 0
        || beans.getBeanNamesForType(CaffeineSpec.class, true, false).length > 0) {
      log.info(
          "The Caffeine or CaffeineSpec bean is left to the application's other CacheManager. For"
              + " Ebb's caches, write its options under ebb.defaults.");
    }
    if (onlyManager) {
      warnOfLoaders(beans);
      warnOfCustomizers(beans);
    }
  }

  List<Setting> settings() {
    return settings;
  }

  boolean weakKeys() {
    return weakKeys;
  }

  private void readBeans(
      ObjectProvider<CaffeineSpec> specBean, ObjectProvider<Caffeine<Object, Object>> builderBean) {
    try {
      CaffeineSpec spec = specBean.getIfAvailable();
      if (spec != null) {
        read("the CaffeineSpec bean", spec.toParsableString());
      } else {
        builderBean.ifAvailable(builder -> read(BUILDER_BEAN, specOf(builder)));
      }
    } catch (BeansException e) {
      warn(
          "the Caffeine or CaffeineSpec bean",
          "It could not be had: "
              + LogText.quote(NestedExceptionUtils.getMostSpecificCause(e).getMessage())
              + ". Write its options under ebb.defaults");
    }
  }

  /** A builder has no getters, but its text lists its options: {@code Caffeine{a=1, b}}. */
  private static String specOf(Caffeine<?, ?> builder) {
    StringJoiner spec = new StringJoiner(",");
    for (String option : builder.toString().replaceAll("^\\w*\\{|}$", "").split(", ", -1)) {
      switch (option) {
        case "keyStrength=weak" -> spec.add("weakKeys");
        case "valueStrength=weak" -> spec.add("weakValues");
        case "valueStrength=soft" -> spec.add("softValues");
        case "expiry" ->
            warn(
                "expireAfter from " + BUILDER_BEAN,
                "Entries do not expire by it. Call expireAfter in an EbbCacheCustomizer bean");
        case "evictionListener", "removalListener" ->
            warn(
                option + " from " + BUILDER_BEAN,
                "Call removalListener in an EbbCacheCustomizer bean");
        default -> {
          Matcher time = NANOSECONDS.matcher(option);
          spec.add(
              time.matches()
                  ? time.group(1) + Duration.ofNanos(Long.parseLong(time.group(2)))
                  : option);
        }
      }
    }
    return spec.toString();
  }

  private void read(String origin, String text) {
    CacheSpec spec = CacheSpec.parse(text, problem -> warn("a part of " + origin, problem));
    carry(origin, "initial-capacity", spec.initialCapacity());
    carry(origin, "maximum-size", spec.maximumSize());
    carry(origin, "expire-after-write", spec.expireAfterWrite());
    carry(origin, "expire-after-access", spec.expireAfterAccess());
    weakKeys = spec.weakKeys();
    if (spec.maximumWeight() != null) {
      warn(
          "maximumWeight from " + origin,
          "Its unit is unknown. Write ebb.defaults.maximum-bytes, such as 64MB, in its place; an"
              + " EbbCacheCustomizer bean can add a weigher that counts bytes");
    }
    if (spec.refreshAfterWrite() != null) {
      warn(
          "refreshAfterWrite from " + origin,
          "These caches have no loader to refresh with. To limit a value's age, write"
              + " ebb.defaults.expire-after-write="
              + spec.refreshAfterWrite()
              + " in its place");
    }
    if (spec.weakValues()) {
      warn(
          "weakValues from " + origin,
          "Values are soft, and stay while there is room. Remove it, or write"
              + " ebb.defaults.expire-after-access to drop unused values sooner");
    }
  }

  private void carry(String origin, String option, @Nullable Object value) {
    if (value != null) {
      settings.add(new Setting(origin, Scope.CAFFEINE, null, option, value, 0));
    }
  }

  private static void warnOfLoaders(ConfigurableListableBeanFactory beans) {
    var type = ResolvableType.forClassWithGenerics(CacheLoader.class, Object.class, Object.class);
    for (String name : declaredAs(type, beans)) {
      warn(
          "the CacheLoader bean " + LogText.quote(name),
          "A miss calls the @Cacheable method, and Cache.get(key) loads nothing. Load in that"
              + " method, or build a LoadingSoftCache with SoftCache.builder().build(loader)");
    }
  }

  private static void warnOfCustomizers(ConfigurableListableBeanFactory beans) {
    for (String customizer : MANAGER_CUSTOMIZERS) {
      if (ClassUtils.isPresent(customizer, null) && ClassUtils.isPresent(CAFFEINE_MANAGER, null)) {
        var type =
            ResolvableType.forClassWithGenerics(
                ClassUtils.resolveClassName(customizer, null),
                ClassUtils.resolveClassName(CAFFEINE_MANAGER, null));
        for (String name : declaredAs(type, beans)) {
          warn(
              "the CacheManagerCustomizer bean " + LogText.quote(name),
              "Write its options under ebb.caches.<name>, or in an EbbCacheCustomizer bean");
        }
      }
    }
  }

  /** Asks the definitions too, since a lambda that has been created matches any type arguments. */
  private static List<String> declaredAs(
      ResolvableType type, ConfigurableListableBeanFactory beans) {
    return Stream.of(beans.getBeanNamesForType(type, true, false))
        .filter(
            name ->
                !beans.containsBeanDefinition(name)
                    || type.isAssignableFrom(
                        beans.getMergedBeanDefinition(name).getResolvableType()))
        .toList();
  }

  private static void warn(String what, String advice) {
    log.warn(
        "Ebb does not carry over {}. {}. To stay with Caffeine, set spring.cache.type=caffeine.",
        what,
        advice);
  }
}
