package dev.ebbcache.spring;

import dev.ebbcache.cache.SoftCache;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;

/**
 * The properties of one cache, or the defaults of all; null where a property is not set.
 *
 * @param maximumSize Most entries that a cache holds. By default only the heap budget limits it.
 * @param expireAfterWrite How long an entry lives after it was stored. By default it has no limit.
 * @param expireAfterAccess How long an entry lives after it was last stored or read. By default it
 *     has no limit.
 * @param protectedShare Share of a cache, from 0 to 1, whose hottest values may be protected from
 *     the collector.
 */
record CacheOptions(
    @Nullable Long maximumSize,
    @Nullable Duration expireAfterWrite,
    @Nullable Duration expireAfterAccess,
    @Nullable Double protectedShare) {

  /** Sets the options that are present. A refused one is named as a property under the prefix. */
  void applyTo(SoftCache.Builder<Object, Object> builder, String prefix) {
    set(prefix + ".maximum-size", maximumSize, builder::maximumSize);
    set(prefix + ".expire-after-write", expireAfterWrite, builder::expireAfterWrite);
    set(prefix + ".expire-after-access", expireAfterAccess, builder::expireAfterAccess);
    set(prefix + ".protected-share", protectedShare, builder::protectedShare);
  }

  private static <T> void set(String property, @Nullable T value, Consumer<T> option) {
    if (value == null) {
      return;
    }
    try {
      option.accept(value);
    } catch (IllegalArgumentException e) {
      throw new InvalidConfigurationPropertyValueException(property, value, e.getMessage());
    }
  }
}
