package dev.ebbcache.benchmarks.service;

import com.github.benmanes.caffeine.cache.Cache;
import dev.ebbcache.CacheSizing;
import dev.ebbcache.cache.SoftCache;
import java.util.Locale;
import java.util.concurrent.ExecutionException;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A cache of any library, reduced to what a trial asks of it.
 *
 * @param get reads, and loads on a miss
 * @param getIfPresent reads
 * @param put stores
 * @param size counts the entries
 * @param setMaximum resizes a cache that was sized by hand
 * @param explanation the cache's own account of its size
 */
record Subject(
    BiFunction<Long, Function<Long, Object>, Object> get,
    Function<Long, @Nullable Object> getIfPresent,
    BiConsumer<Long, Object> put,
    LongSupplier size,
    LongConsumer setMaximum,
    Supplier<String> explanation) {

  static Subject of(SoftCache<Long, Object> cache, Supplier<String> explanation) {
    return new Subject(
        cache::get, cache::getIfPresent, cache::put, cache::estimatedSize, max -> {}, explanation);
  }

  static Subject explained(SoftCache<Long, Object> cache) {
    return of(cache, () -> explain(cache.stats().sizing()));
  }

  private static String explain(CacheSizing sizing) {
    return String.format(
        Locale.ROOT,
        "[%s: %d MB%s, miss %s, hits %.3f, at half %.3f, at twice %.3f]",
        sizing.rule(),
        sizing.estimatedBytes() >> 20,
        sizing.limitBytes().isPresent() ? " of " + (sizing.limitBytes().getAsLong() >> 20) : "",
        sizing.missCost().map(cost -> cost.toNanos() / 1000 + " us").orElse("unknown"),
        sizing.recentHitRate().orElse(Double.NaN),
        sizing.hitRateAtHalf().orElse(Double.NaN),
        sizing.hitRateAtTwice().orElse(Double.NaN));
  }

  static Subject of(Cache<Long, Object> cache) {
    return new Subject(
        cache::get,
        cache::getIfPresent,
        cache::put,
        cache::estimatedSize,
        max -> cache.policy().eviction().ifPresent(eviction -> eviction.setMaximum(max)),
        () -> "");
  }

  static Subject ofGuava(com.google.common.cache.Cache<Long, Object> cache) {
    return new Subject(
        (key, loader) -> {
          try {
            return cache.get(key, () -> loader.apply(key));
          } catch (ExecutionException e) {
            throw new IllegalStateException("The loader throws no checked exception", e);
          }
        },
        cache::getIfPresent,
        cache::put,
        cache::size,
        max -> {},
        () -> "");
  }
}
