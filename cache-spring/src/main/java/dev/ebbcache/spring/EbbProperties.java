package dev.ebbcache.spring;

import java.util.Map;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;

/**
 * The shape of the {@code ebb.*} properties, from which Boot generates the metadata for IDEs. It is
 * not bound as a whole; {@link PropertyReader} says why.
 *
 * @param defaults Options of every cache. They override spring.cache.caffeine.spec.
 * @param caches Options of single caches, by cache name. Each option overrides its default, and the
 *     value "none" unsets it.
 * @param budget Options of the heap budget that the caches share.
 */
@ConfigurationProperties("ebb")
record EbbProperties(
    @NestedConfigurationProperty CacheOptions defaults,
    Map<String, CacheOptions> caches,
    @NestedConfigurationProperty BudgetOptions budget) {}
