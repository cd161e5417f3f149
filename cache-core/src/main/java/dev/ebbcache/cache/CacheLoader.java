package dev.ebbcache.cache;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.NonNull;
import org.jspecify.annotations.Nullable;

/**
 * Supplies the values of a {@link LoadingSoftCache}. Its methods run outside the cache's locks and
 * may use the cache for other keys. A checked exception reaches the callers as the cause of a
 * {@link java.util.concurrent.CompletionException}.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
@FunctionalInterface
public interface CacheLoader<K, V extends @Nullable Object> {

  /**
   * Loads one value: on the thread that missed it, or for a future on the cache's executor.
   *
   * @param key the key
   * @return the value, or null if there is none, which is not cached
   * @throws Exception if it cannot be loaded, which is not cached
   */
  @Nullable V load(K key) throws Exception;

  /**
   * Loads the keys that {@link LoadingSoftCache#getAll(Iterable)} missed, on its thread. Unless
   * this is overridden the cache does not call it, and loads each key on its own.
   *
   * @param keys the missing keys; unmodifiable and not empty
   * @return the values found; those of other keys are ignored
   * @throws Exception if they cannot be loaded
   */
  default Map<? extends K, ? extends V> loadAll(Set<? extends K> keys) throws Exception {
    Map<K, V> found = new HashMap<>();
    for (K key : keys) {
      V value = load(key);
      if (value != null) {
        found.put(key, value);
      }
    }
    return found;
  }

  /**
   * Loads the successor of a cached value, on the cache's executor. By default it calls {@link
   * #load}.
   *
   * @param key the key
   * @param oldValue the value that is cached now
   * @return the new value, or null to remove the entry
   * @throws Exception if it cannot be loaded, in which case the old value stays
   */
  default @Nullable V reload(K key, @NonNull V oldValue) throws Exception {
    return load(key);
  }

  /**
   * Returns a loader that does all its loading, also of a single key, with one bulk function.
   *
   * @param function gives the values that it finds for the keys
   * @param <K> the type of the keys
   * @param <V> the type of the values
   * @return the loader
   */
  static <K, V> CacheLoader<K, V> bulk(
      Function<? super Set<? extends K>, ? extends Map<? extends K, ? extends V>> function) {
    Objects.requireNonNull(function, "function");
    return new CacheLoader<>() {
      @Override
      public @Nullable V load(K key) {
        return loadAll(Set.of(key)).get(key);
      }

      @Override
      public Map<? extends K, ? extends V> loadAll(Set<? extends K> keys) {
        return Objects.requireNonNull(function.apply(keys), "The bulk loader returned a null map");
      }
    };
  }
}
