package dev.ebbcache.benchmarks.isolation;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** The component that is measured: a cache whose every write leads to a quick listener call. */
final class Bystander {
  private static final int KEYS = 1_000;
  private static final int PAUSE_MILLIS = 5;

  private Bystander() {}

  /** Overwrites entries from this thread as fast as it can. */
  static double putsPerSecond(Drainer drainer, Duration time) {
    SoftCache<Integer, Long> cache =
        SoftCache.builder().drainer(drainer).removalListener((key, value, cause) -> {}).build();
    long start = System.nanoTime();
    long puts = 0;
    long elapsed;
    do {
      cache.put((int) (puts % KEYS), puts);
      puts++;
      elapsed = System.nanoTime() - start;
    } while (elapsed < time.toNanos());
    return puts * 1e9 / elapsed;
  }

  /**
   * Removes one entry at a time, and returns the longest time until the listener heard of one. A
   * wait as long as the whole measurement ends it.
   */
  static Duration longestDelay(Drainer drainer, Duration time) throws InterruptedException {
    Semaphore heard = new Semaphore(0);
    AtomicLong heardAt = new AtomicLong();
    SoftCache<Integer, Integer> cache =
        SoftCache.builder()
            .drainer(drainer)
            .removalListener(
                (key, value, cause) -> {
                  heardAt.set(System.nanoTime());
                  heard.release();
                })
            .build();
    long longest = 0;
    for (long start = System.nanoTime(); System.nanoTime() - start < time.toNanos(); ) {
      cache.put(0, 0);
      long removedAt = System.nanoTime();
      cache.invalidate(0);
      if (!heard.tryAcquire(time.toNanos(), TimeUnit.NANOSECONDS)) {
        return time;
      }
      longest = Math.max(longest, heardAt.get() - removedAt);
      Thread.sleep(PAUSE_MILLIS);
    }
    return Duration.ofNanos(longest);
  }
}
