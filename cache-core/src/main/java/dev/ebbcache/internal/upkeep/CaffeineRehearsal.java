package dev.ebbcache.internal.upkeep;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.internal.lowmemory.Rehearsal;

/**
 * Takes Caffeine through its ways of removing an entry, once, in the background of the first write.
 *
 * <p>The JVM links a lambda at its first use, and if it has no memory for that, the call site fails
 * for good. Caffeine's removals each have one, and a soft cache first needs them when the heap is
 * full.
 */
final class CaffeineRehearsal extends Rehearsal {
  static final CaffeineRehearsal INSTANCE = new CaffeineRehearsal();

  @Override
  protected void play() {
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
  }
}
