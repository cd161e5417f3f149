package dev.ebbcache.benchmarks.cache;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import dev.ebbcache.cache.SoftCache;
import java.util.Arrays;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.ThreadParams;

/**
 * Skewed requests to loading caches with soft values, a maximum size and statistics. The loader
 * costs nothing, so a miss shows the cache's own work.
 */
@State(Scope.Benchmark)
@Threads(2)
@Fork(
    value = 1,
    jvmArgsAppend = {"-Xms1g", "-Xmx1g"})
@Warmup(iterations = 6, time = 1)
@Measurement(iterations = 3, time = 1)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
public class SoftCacheBenchmark {
  private static final int KEYS = 1 << 16;
  private static final int REQUESTS = 1 << 18;

  @Param({"ebb", "caffeine", "guava"})
  String impl;

  /** The maximum size as a percentage of the keys. At 100, every request is a hit. */
  @Param({"100", "25"})
  int fits;

  private Function<Long, Long> cache;
  private final Long[] requests = new Long[REQUESTS];

  /** A thread's place in the requests. */
  @State(Scope.Thread)
  public static class Cursor {
    int index;

    @Setup
    public void spread(ThreadParams thread) {
      index = thread.getThreadIndex() * (REQUESTS / thread.getThreadCount());
    }
  }

  @Setup
  public void fill() {
    cache = build((long) KEYS * fits / 100);
    SplittableRandom random = new SplittableRandom(1);
    Long[] keys = random.longs(KEYS).boxed().toArray(Long[]::new);
    // Ranks spread evenly over their logarithm follow Zipf's law with an exponent of one.
    Arrays.setAll(requests, i -> keys[(int) Math.pow(KEYS + 1, random.nextDouble()) - 1]);
    Arrays.stream(keys).forEach(key -> Objects.requireNonNull(cache.apply(key)));
  }

  private Function<Long, Long> build(long size) {
    return switch (impl) {
      case "ebb" -> SoftCache.builder().maximumSize(size).build((Long key) -> key)::get;
      case "caffeine" ->
          Caffeine.newBuilder()
                  .softValues()
                  .maximumSize(size)
                  .recordStats()
                  .build((Long key) -> key)
              ::get;
      case "guava" ->
          // Guava divides its maximum among segments, so it needs slack to hold every key.
          CacheBuilder.newBuilder()
                  .softValues()
                  .maximumSize(size + size / 16)
                  .recordStats()
                  .build(CacheLoader.from((Long key) -> key))
              ::getUnchecked;
      default ->
          throw new IllegalArgumentException(
              "impl must be ebb, caffeine or guava, but was " + impl);
    };
  }

  @Benchmark
  public Long get(Cursor cursor) {
    return cache.apply(requests[cursor.index++ & (REQUESTS - 1)]);
  }
}
