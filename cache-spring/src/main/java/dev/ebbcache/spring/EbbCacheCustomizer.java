package dev.ebbcache.spring;

import dev.ebbcache.cache.SoftCache;

/**
 * Sets the options of each cache that an {@link EbbCacheManager} creates. In Spring Boot every bean
 * of this type is applied, in bean order, after the {@code ebb.*} properties.
 *
 * <p>Where a method returned null, a weigher, expiry or removal listener set here is handed a
 * placeholder for the value, so it should test the value's type before casting.
 */
@FunctionalInterface
public interface EbbCacheCustomizer {

  /**
   * Sets options on a cache that is about to be built. Runs on the thread that first asks for the
   * cache; what it throws reaches that thread, and the cache is not created. It must not ask the
   * manager for a cache. If it conflicts with an option carried over from Caffeine, it runs again
   * on new builders, without that option.
   *
   * @param name the cache's name, which the builder already has
   * @param builder the cache's builder
   */
  void customize(String name, SoftCache.Builder<Object, Object> builder);
}
