package dev.ebbcache.internal.upkeep;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.internal.drain.LinkedTask;

/**
 * Takes Caffeine through its ways of removing an entry, once, in the background of the first write.
 *
 * <p>The JVM links a lambda at its first use, and if it has no memory for that, the call site fails
 * for good. Caffeine's removals each have one, and a soft cache first needs them when the heap is
 * full.
 */
final class CaffeineRehearsal extends LinkedTask {
  /** Until one has ended, each new cache makes its own: another's drainer may never get to it. */
  static volatile boolean done;

  @Override
  public void run() {
    Cache<Integer, Integer> cache =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumSize(1)
            .evictionListener((key, value, cause) -> {})
            .removalListener((key, value, cause) -> {})
            .build();
    cache.put(1, 1);
    cache.put(2, 2);
    cache.cleanUp();
    cache.asMap().remove(1, 1);
    cache.asMap().remove(2);
    initializeLockQueues();
    done = true;
  }

  /** Or the JVM's first wait for a lock could be for Caffeine's, and fail along with all later. */
  private static void initializeLockQueues() {
    try {
      Class.forName("java.util.concurrent.locks.AbstractQueuedSynchronizer$Node");
    } catch (ClassNotFoundException e) {
      // This JDK queues its threads in some other way.
    }
  }
}
