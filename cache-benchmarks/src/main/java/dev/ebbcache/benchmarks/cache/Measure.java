package dev.ebbcache.benchmarks.cache;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.benchmarks.Keys;
import dev.ebbcache.benchmarks.cache.Contender.Subject;
import dev.ebbcache.benchmarks.service.AccessPattern;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.commons.math3.random.Well19937c;

/** One figure about one cache, taken in a JVM that has done nothing else. */
enum Measure {
  FIRST_VALUE("Milliseconds to the first value", 9),
  ENTRY_BYTES("Bytes an entry", 1),
  EMPTY_BYTES("Bytes an empty cache", 1),
  ZIPF("Hits in 100, Zipf", 1),
  LOOP("Hits in 100, a loop", 1),
  SCANS("Hits in 100, Zipf with scans", 1),
  MOVING("Hits in 100, a moving hot set", 1);

  static final String PREFIX = "figure ";

  private static final int MANY_ENTRIES = 1_000_000;
  private static final int MANY_CACHES = 1_000;
  private static final int MAXIMUM_SIZE = 10_000;
  private static final int REQUESTS = 600_000;

  /** Lets eviction keep up, so that a cache cannot gain hits by running over its maximum. */
  private static final long MISS_NANOS = 2_000;

  final String title;

  /** How often it is taken. Times vary far more than bytes and hit rates. */
  final int rounds;

  Measure(String title, int rounds) {
    this.title = title;
    this.rounds = rounds;
  }

  /** Takes the names of a measure and of a contender, and prints the figure. */
  public static void main(String[] args) {
    double figure = valueOf(args[0]).of(Contender.valueOf(args[1]));
    System.out.println(PREFIX + figure);
  }

  private double of(Contender contender) {
    return switch (this) {
      case FIRST_VALUE -> firstValueMillis(contender);
      case ENTRY_BYTES -> entryBytes(contender);
      case EMPTY_BYTES -> emptyBytes(contender);
      case ZIPF -> hitPercent(contender, AccessPattern.ZIPF, 20 * MAXIMUM_SIZE);
      case LOOP -> hitPercent(contender, AccessPattern.LOOP, 3 * MAXIMUM_SIZE / 2);
      case SCANS -> hitPercent(contender, AccessPattern.SCANS, 20 * MAXIMUM_SIZE);
      case MOVING -> hitPercent(contender, AccessPattern.MOVING, 20 * MAXIMUM_SIZE);
    };
  }

  private static double firstValueMillis(Contender contender) {
    // Linked first: a JVM's first lambda is slow, and any application has paid for it already.
    Function<Long, Object> loader = key -> key;
    long start = System.nanoTime();
    requireNonNull(contender.build(MAXIMUM_SIZE).get().apply(1L, loader));
    return (System.nanoTime() - start) / 1e6;
  }

  /** Of a full cache, without the keys, which are also the values. */
  private static double entryBytes(Contender contender) {
    Long[] keys = LongStream.range(0, MANY_ENTRIES).boxed().toArray(Long[]::new);
    startShared(contender);
    long before = liveBytes();
    Subject cache = contender.build(MANY_ENTRIES);
    for (Long key : keys) {
      requireNonNull(cache.get().apply(key, same -> same));
    }
    cache.cleanUp().run();
    long after = liveBytes(cache, keys);
    return (double) (after - before) / MANY_ENTRIES;
  }

  private static double emptyBytes(Contender contender) {
    startShared(contender);
    long before = liveBytes();
    Object[] caches =
        Stream.generate(() -> contender.build(MAXIMUM_SIZE).get()).limit(MANY_CACHES).toArray();
    long after = liveBytes(caches);
    return (double) (after - before) / MANY_CACHES;
  }

  /** Makes what all caches share, such as classes and threads, so that it is not counted. */
  private static void startShared(Contender contender) {
    Subject cache = contender.build(MAXIMUM_SIZE);
    requireNonNull(cache.get().apply(1L, key -> key));
    cache.cleanUp().run();
  }

  private static long liveBytes(Object... kept) {
    try {
      System.gc();
      return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    } finally {
      Reference.reachabilityFence(kept);
    }
  }

  /** After a warm-up of a fifth as many requests. */
  private static double hitPercent(Contender contender, AccessPattern pattern, int keyCount) {
    Subject cache = contender.build(MAXIMUM_SIZE);
    LongSupplier keys = pattern.keys(keyCount, new AtomicLong(), new Well19937c(1));
    AtomicLong misses = new AtomicLong();
    Function<Long, Object> loader =
        key -> {
          misses.incrementAndGet();
          long began = System.nanoTime();
          while (System.nanoTime() - began < MISS_NANOS) {
            Thread.onSpinWait();
          }
          return key;
        };
    for (int request = -REQUESTS / 5; request < REQUESTS; request++) {
      if (request == 0) {
        misses.set(0);
      }
      requireNonNull(cache.get().apply(Keys.scatter(keys.getAsLong()), loader));
    }
    return 100 - 100.0 * misses.get() / REQUESTS;
  }
}
