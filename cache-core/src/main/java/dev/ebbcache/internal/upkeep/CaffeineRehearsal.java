package dev.ebbcache.internal.upkeep;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Takes Caffeine through its ways of removing an entry, once, when the first cache is built.
 *
 * <p>The JVM links a lambda at its first use, and if it has no memory for that, the call site fails
 * for good. Caffeine's removals each have one, and a soft cache first needs them when the heap is
 * full.
 */
final class CaffeineRehearsal {
  private static volatile @Nullable Class<?> upkeepTask;

  private CaffeineRehearsal() {}

  /** Rehearses if need be, and returns the class of the task that Caffeine submits for upkeep. */
  static Class<?> upkeepTask() {
    Class<?> known = upkeepTask;
    if (known == null) {
      known = rehearse();
      upkeepTask = known;
    }
    return known;
  }

  private static Class<?> rehearse() {
    AtomicReference<@Nullable Runnable> firstTask = new AtomicReference<>();
    Cache<Integer, Integer> cache =
        Caffeine.newBuilder()
            .executor(
                task -> {
                  firstTask.compareAndSet(null, task);
                  task.run();
                })
            .maximumSize(1)
            .evictionListener((key, value, cause) -> {})
            .removalListener((key, value, cause) -> {})
            .build();
    cache.put(1, 1); // Removes nothing, so upkeep is all that it can submit.
    cache.put(2, 2);
    cache.cleanUp();
    cache.asMap().remove(1, 1);
    cache.asMap().remove(2);
    initializeLockQueues();
    return requireNonNull(firstTask.get()).getClass();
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
