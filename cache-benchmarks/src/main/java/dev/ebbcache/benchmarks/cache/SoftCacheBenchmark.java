package dev.ebbcache.benchmarks.cache;

import static com.google.common.base.Preconditions.checkArgument;

import dev.ebbcache.benchmarks.Keys;
import java.util.Arrays;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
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
 * Skewed requests to a full cache, of which a set share ask for a key that was never seen. The
 * loader only allocates, so a miss shows the cache's own work: a load, an insert and an eviction.
 */
@State(Scope.Benchmark)
@Threads(2)
@Fork(
    value = 1,
    // Threads that wait for the compiler leave it a core, which shortens the warm-up.
    jvmArgsAppend = {"-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch", "-Xbatch"})
@Warmup(iterations = 18, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 4, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
public class SoftCacheBenchmark {
  private static final int KEYS = 1 << 16;
  private static final int MAXIMUM_SIZE = KEYS + KEYS / 2;
  private static final int REQUESTS = 1 << 18;

  @Param Contender impl;

  /** The percentage of the requests that ask for a new key. */
  @Param({"0", "1", "5", "25"})
  int misses;

  private BiFunction<Long, Function<Long, Object>, Object> cache;

  /** Null stands for a new key. */
  private final @Nullable Long[] requests = new Long[REQUESTS];

  /** A thread's place in the requests, and its supply of new keys. */
  @State(Scope.Thread)
  public static class Cursor {
    int index;
    long newKey;
    int threads;

    @Setup
    public void spread(ThreadParams thread) {
      threads = thread.getThreadCount();
      index = thread.getThreadIndex() * (REQUESTS / threads);
      newKey = (long) MAXIMUM_SIZE + thread.getThreadIndex();
    }
  }

  @Setup
  public void fill() {
    checkArgument(misses >= 0 && misses <= 100, "misses must be from 0 to 100, not %s", misses);
    cache = impl.build(MAXIMUM_SIZE).get();
    Long[] keys = LongStream.range(0, MAXIMUM_SIZE).map(Keys::scatter).boxed().toArray(Long[]::new);
    Arrays.stream(keys)
        .forEach(key -> Objects.requireNonNull(cache.apply(key, SoftCacheBenchmark::load)));
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < REQUESTS; i++) {
      // Ranks spread evenly over their logarithm follow Zipf's law with an exponent of one.
      int rank = (int) Math.pow(KEYS + 1, random.nextDouble()) - 1;
      requests[i] = random.nextInt(100) < misses ? null : keys[rank];
    }
  }

  private static Object load(Long key) {
    return new long[] {key, key, key, key};
  }

  @Benchmark
  public Object get(Cursor cursor) {
    Long key = requests[cursor.index++ & (REQUESTS - 1)];
    if (key == null) {
      key = Keys.scatter(cursor.newKey);
      cursor.newKey += cursor.threads;
    }
    return cache.apply(key, SoftCacheBenchmark::load);
  }
}
