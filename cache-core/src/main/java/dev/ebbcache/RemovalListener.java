package dev.ebbcache;

import org.jspecify.annotations.Nullable;

/**
 * Hears of each entry that leaves a map or a cache, once.
 *
 * <p>It is called some time after the removal on the drainer's workers, outside Ebb's locks. Calls
 * may overlap and arrive in any order. What it throws is logged and counted. Once the drainer has
 * been closed, it is called by the next thread that writes to the same map or cache.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
@FunctionalInterface
public interface RemovalListener<K, V> {

  /**
   * Reports one removal.
   *
   * @param key the key, or null if the collector took it
   * @param value the value, or null if the collector took it
   * @param cause why the entry left
   */
  void onRemoval(@Nullable K key, @Nullable V value, RemovalCause cause);
}
