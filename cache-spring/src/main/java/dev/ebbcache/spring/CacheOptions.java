package dev.ebbcache.spring;

import dev.ebbcache.cache.SoftCache;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/**
 * The properties of one cache, or the defaults of all; null where a property is not set.
 *
 * @param maximumSize Most entries that a cache holds. By default only the heap budget limits it.
 * @param maximumBytes Most heap that a cache's entries take, as estimated or weighed. An
 *     alternative to maximum-size.
 * @param expireAfterWrite How long an entry lives after it was stored. By default it has no limit.
 * @param expireAfterAccess How long an entry lives after it was last stored or read. By default it
 *     has no limit.
 * @param protectedShare Share of a cache, from 0 to 1, whose hottest values may be protected from
 *     the collector.
 * @param missCost What one miss costs, for sizing the cache. By default the time of the cached
 *     method is measured.
 * @param loadTimeout How long a call of a method with sync = true may keep other callers of its key
 *     waiting before they fail. By default they never fail.
 * @param initialCapacity Entries that a cache's table has room for from the start. By default it
 *     starts small and grows.
 */
record CacheOptions(
    @Nullable Long maximumSize,
    @Nullable DataSize maximumBytes,
    @Nullable Duration expireAfterWrite,
    @Nullable Duration expireAfterAccess,
    @Nullable Double protectedShare,
    @Nullable Duration missCost,
    @Nullable Duration loadTimeout,
    @Nullable Integer initialCapacity) {

  void applyTo(SoftCache.Builder<Object, Object> builder) {
    Optional.ofNullable(maximumSize).ifPresent(builder::maximumSize);
    Optional.ofNullable(maximumBytes).map(DataSize::toBytes).ifPresent(builder::maximumBytes);
    Optional.ofNullable(expireAfterWrite).ifPresent(builder::expireAfterWrite);
    Optional.ofNullable(expireAfterAccess).ifPresent(builder::expireAfterAccess);
    Optional.ofNullable(protectedShare).ifPresent(builder::protectedShare);
    Optional.ofNullable(missCost).ifPresent(builder::missCost);
    Optional.ofNullable(loadTimeout).ifPresent(builder::loadTimeout);
    Optional.ofNullable(initialCapacity).ifPresent(builder::initialCapacity);
  }
}
