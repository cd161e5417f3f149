package dev.ebbcache.tests.heap;

import static dev.ebbcache.testing.Waiting.PATIENCE;

import dev.ebbcache.cache.SoftCache;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;

/** Requests to one cache: a few hot keys, and between them keys that never come again. */
final class Traffic {
  static final int VALUE_BYTES = 4 << 10;
  static final int HOT_KEYS = 200;

  final SoftCache<Long, byte[]> cache;
  private long requests;

  Traffic(SoftCache<Long, byte[]> cache) {
    this.cache = cache;
  }

  void run(int pairs) {
    for (int i = 0; i < pairs; i++, requests++) {
      cache.get(requests % HOT_KEYS, Traffic::load);
      cache.get(HOT_KEYS + requests, Traffic::load);
    }
  }

  /** Stores this many times the heap's size. */
  void runHeaps(double heaps) {
    run((int) (heaps * (double) Runtime.getRuntime().maxMemory() / VALUE_BYTES));
  }

  void runUntil(String what, BooleanSupplier condition) {
    repeatUntil(what, () -> run(100), condition, cache);
  }

  static void repeatUntil(
      String what, Runnable step, BooleanSupplier condition, SoftCache<?, ?>... caches) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new AssertionError(
            "Gave up waiting until "
                + what
                + ": "
                + Arrays.stream(caches).map(SoftCache::stats).toList());
      }
      step.run();
    }
  }

  /** The share of the heap that the cache's values take. */
  double heapShare() {
    return heapShare(cache);
  }

  static double heapShare(SoftCache<?, ?> cache) {
    return (double) cache.estimatedSize() * VALUE_BYTES / (double) Runtime.getRuntime().maxMemory();
  }

  long hotKeysPresent() {
    return LongStream.range(0, HOT_KEYS).filter(cache.asMap()::containsKey).count();
  }

  private static byte[] load(long key) {
    return new byte[VALUE_BYTES];
  }
}
