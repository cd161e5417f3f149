package dev.ebbcache.benchmarks.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.cache.SoftCache;
import java.util.function.BiFunction;
import java.util.function.Function;

/** The caches whose own costs are compared. Each has a maximum size and keeps statistics. */
public enum Contender {
  EBB,
  /** Caffeine with {@code softValues}, which does the same job. */
  CAFFEINE_SOFT,
  /** Caffeine with strong values, which is what most people run. */
  CAFFEINE_STRONG;

  /** A cache, reduced to what is measured. */
  record Subject(BiFunction<Long, Function<Long, Object>, Object> get, Runnable cleanUp) {}

  Subject build(long maximumSize) {
    if (this == EBB) {
      SoftCache<Long, Object> cache = SoftCache.builder().maximumSize(maximumSize).build();
      return new Subject(cache::get, cache::cleanUp);
    }
    Caffeine<Object, Object> builder = Caffeine.newBuilder().maximumSize(maximumSize).recordStats();
    Cache<Long, Object> cache = (this == CAFFEINE_SOFT ? builder.softValues() : builder).build();
    return new Subject(cache::get, cache::cleanUp);
  }
}
