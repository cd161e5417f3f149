package dev.ebbcache.tests.jlink;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.PRESSURE;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cache.SoftCacheStats;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.map.WeakKeyMap;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Keeps a cache that fills its room busy while the application takes a third of the heap and gives
 * it back. Uses only {@code java.base}, so no test library.
 */
final class TrimmedRuntimeScenario {
  private static final int VALUE_BYTES = 8 * 1024;
  private static final long HEAP_IN_VALUES = Runtime.getRuntime().maxMemory() / VALUE_BYTES;
  private static final int REQUESTS_PER_GROWTH = 4;

  /** Holds the load to 250 MB a second. A concurrent collector that stalls clears every value. */
  private static final int REQUESTS_PER_MILLISECOND = 32;

  private final SoftCache<Long, byte[]> cache =
      SoftCache.builder().heapBudget(HeapBudget.builder().maximizeHitRate(true).build()).build();
  private final List<byte[]> spike = new ArrayList<>();
  private long requests;
  private long shedInARow;
  private SoftCacheStats last = cache.stats();

  public static void main(String[] args) {
    for (String module : List.of("jdk.management", "java.management")) {
      System.out.println(module + ": " + ModuleLayer.boot().findModule(module).isPresent());
    }
    System.out.println("Ebb is in " + SoftCache.class.getModule());
    new TrimmedRuntimeScenario().run();
  }

  private void run() {
    WeakKeyMap<Object, String> map = WeakKeyMap.identityKeys().build();
    map.put(new Object(), "value");
    ResourceCleaner cleaner = ResourceCleaner.builder().reportLeaks(false).build();
    cleaner.register(new Object(), () -> {});

    serveUntil(
        "the cache fills a third of the heap", () -> cache.estimatedSize() > HEAP_IN_VALUES / 3);
    serveUntil("the budget stops its growth", () -> shedInARow > 0);

    while (spike.size() < HEAP_IN_VALUES / 3) {
      spike.add(new byte[VALUE_BYTES]);
      for (int i = 0; i < REQUESTS_PER_GROWTH; i++) {
        serve();
      }
    }
    serveUntil("the cache gives way", () -> cache.estimatedSize() < HEAP_IN_VALUES / 4);
    shedInARow = 0;
    serveUntil("the budget alone turns over half a heap", () -> shedInARow > HEAP_IN_VALUES / 2);
    serveUntil("the cache keeps something", () -> cache.estimatedSize() > HEAP_IN_VALUES / 50);

    spike.clear();
    serveUntil("the cache grows back", () -> cache.estimatedSize() > HEAP_IN_VALUES / 3);
    serveUntil("the dead key is drained", map::isEmpty);
    serveUntil("the dead owner is cleaned", () -> cleaner.stats().cleanedCount() == 1);
  }

  private void serveUntil(String goal, BooleanSupplier reached) {
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    while (!reached.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        throw new AssertionError("Never saw that " + goal + ": " + cache.stats());
      }
      serve();
    }
    System.out.println(goal + ": " + cache.stats());
  }

  private void serve() {
    byte[] unused = cache.get(requests++, key -> new byte[VALUE_BYTES]);
    if (requests % REQUESTS_PER_MILLISECOND == 0) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
      SoftCacheStats now = cache.stats();
      boolean collected = now.removalCount(COLLECTED) > last.removalCount(COLLECTED);
      long shed = now.removalCount(PRESSURE) - last.removalCount(PRESSURE);
      shedInARow = collected ? 0 : shedInARow + shed;
      last = now;
    }
  }
}
