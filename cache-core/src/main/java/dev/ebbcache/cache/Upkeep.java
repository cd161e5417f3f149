package dev.ebbcache.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Caffeine's executor. It runs the upkeep on the calling thread, and keeps Caffeine from logging
 * when that runs out of memory or stack. Logging would then initialize classes of the JDK, and a
 * class whose initialization fails is lost to the whole application for good.
 */
final class Upkeep implements Executor {
  private final Class<?> upkeepTask = CaffeineRehearsal.upkeepTask();
  private volatile @Nullable Cache<?, ?> cache;
  private volatile int failures;

  /** To be called once. */
  <K, V> Cache<K, V> build(Caffeine<K, V> builder) {
    Cache<K, V> built = builder.executor(this).build();
    cache = built;
    return built;
  }

  /**
   * A count that changes when a pass is cut short. The next pass does the rest, except that an
   * entry that was being added may never be evicted.
   */
  int failures() {
    return failures;
  }

  @Override
  @SuppressWarnings("NonAtomicVolatileUpdate") // Caffeine holds its eviction lock.
  public void execute(Runnable task) {
    Cache<?, ?> target = cache;
    if (target == null || task.getClass() != upkeepTask) {
      task.run();
      return;
    }
    try {
      target.cleanUp(); // The same work as the task, which would catch and log these errors.
    } catch (OutOfMemoryError | StackOverflowError e) {
      failures++;
    }
  }
}
