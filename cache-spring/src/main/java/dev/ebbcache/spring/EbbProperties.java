package dev.ebbcache.spring;

import dev.ebbcache.cache.SoftCache;
import java.util.Locale;
import java.util.Map;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The {@code ebb.*} properties.
 *
 * @param defaults Options of every cache.
 * @param caches Options of single caches, by cache name. Each option overrides its default.
 */
@ConfigurationProperties("ebb")
record EbbProperties(
    @NestedConfigurationProperty @DefaultValue CacheOptions defaults,
    @DefaultValue Map<String, CacheOptions> caches) {

  private static final String DEFAULTS = "ebb.defaults";

  /** Tries every value on a builder, so that a bad one fails now and not at a cache's first use. */
  EbbProperties {
    defaults.applyTo(SoftCache.builder(), DEFAULTS);
    caches.forEach((key, options) -> options.applyTo(SoftCache.builder(), prefixOf(key)));
  }

  void applyTo(String cacheName, SoftCache.Builder<Object, Object> builder) {
    defaults.applyTo(builder, DEFAULTS);
    caches.entrySet().stream()
        .filter(entry -> entry.getKey().equals(cacheName))
        .findFirst()
        .or(() -> caches.entrySet().stream().filter(e -> spells(e.getKey(), cacheName)).findFirst())
        .ifPresent(entry -> entry.getValue().applyTo(builder, prefixOf(entry.getKey())));
  }

  /** An environment variable can express neither the case of a name nor its punctuation. */
  private static boolean spells(String key, String cacheName) {
    return key.equals(cacheName.replaceAll("[-_.]", "").toLowerCase(Locale.ROOT));
  }

  private static String prefixOf(String key) {
    return key.matches("[\\w-]+") ? "ebb.caches." + key : "ebb.caches[" + key + "]";
  }
}
