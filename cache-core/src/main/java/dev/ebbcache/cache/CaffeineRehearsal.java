package dev.ebbcache.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;

/**
 * Takes Caffeine through its ways of removing an entry, once, when the first cache is built.
 *
 * <p>The JVM links a lambda at its first use, and if it has no memory for that, the call site fails
 * for good. Caffeine's removals each have one, and a soft cache first needs them when the heap is
 * full.
 */
final class CaffeineRehearsal {
  private static volatile boolean done;

  private CaffeineRehearsal() {}

  static void ensureDone() {
    if (done) {
      return;
    }
    Cache<Integer, Integer> cache =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumSize(1)
            .evictionListener((key, value, cause) -> {})
            .build();
    cache.put(1, 1);
    cache.put(2, 2);
    cache.cleanUp();
    cache.asMap().remove(1, 1);
    cache.asMap().remove(2);
    done = true;
  }
}
