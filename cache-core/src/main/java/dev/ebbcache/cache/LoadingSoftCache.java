package dev.ebbcache.cache;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.NonNull;
import org.jspecify.annotations.NullUnmarked;
import org.jspecify.annotations.Nullable;

/**
 * A {@link SoftCache} that has a loader of its own, and can therefore refresh its values. The rules
 * for loads are those of {@code SoftCache}. All methods are safe to call from any thread.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values; a nullable type says that a load may give null, which is never
 *     stored
 */
public interface LoadingSoftCache<K, V extends @Nullable Object> extends SoftCache<K, V> {

  /**
   * Returns the key's value, loading it on this thread if it is absent and nobody else is loading
   * it. What the loader throws unchecked is thrown as it is.
   *
   * @param key the key
   * @return the value, or null if the loader returned null
   * @throws java.util.concurrent.CompletionException if the loader threw a checked exception
   * @throws IllegalStateException if the load needs its own key, directly or through others
   */
  @NullUnmarked // Whether it can be null depends on the loader, which only the caller knows.
  V get(@NonNull K key);

  /**
   * Returns the key's value without waiting for a load. A {@link CacheLoader} is called on the
   * cache's {@linkplain SoftCache.Builder#executor executor}, an {@link AsyncCacheLoader} here.
   *
   * @param key the key
   * @return the value, which is null if the load gave null; cancelling affects no other caller
   */
  CompletableFuture<V> getAsync(K key);

  /**
   * Returns the keys' values, loading the absent ones on this thread: with one call of {@link
   * CacheLoader#loadAll} if the loader overrides it, and otherwise one by one. An {@link
   * AsyncCacheLoader}'s loads are all started, and then awaited.
   *
   * @param keys the keys; repeats are ignored
   * @return an unmodifiable map of the keys that have a value
   * @throws java.util.concurrent.CompletionException if the loader threw a checked exception
   * @throws IllegalStateException if a load needs its own key, directly or through others
   */
  Map<K, @NonNull V> getAll(Iterable<? extends K> keys);

  /**
   * Loads the key anew on the cache's executor, unless it is being loaded already. Reads return the
   * old value meanwhile. If the loader fails or the executor refuses, the old value stays and the
   * failure is logged and counted. If the loader returns null, the entry is removed.
   *
   * <p>The loader runs with this thread's context class loader. If the entry is invalidated or
   * evicted before the load ends, the future still gives the loaded value, but it is not stored. If
   * the key gets a newer value before the load starts, the future gives that one.
   *
   * @param key the key
   * @return the load's outcome; cancelling it does not affect the load
   */
  CompletableFuture<V> refresh(K key);

  /**
   * Refreshes each of the keys, as {@link #refresh} does.
   *
   * @param keys the keys; repeats are ignored
   * @return an unmodifiable map of the keys that have a value; it fails if any refresh does
   */
  CompletableFuture<Map<K, @NonNull V>> refreshAll(Iterable<? extends K> keys);
}
