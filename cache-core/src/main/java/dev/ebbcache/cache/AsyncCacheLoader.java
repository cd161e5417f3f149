package dev.ebbcache.cache;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.NonNull;
import org.jspecify.annotations.Nullable;

/**
 * Supplies the values of a {@link LoadingSoftCache} through futures. Its methods should not block.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
@FunctionalInterface
public interface AsyncCacheLoader<K, V extends @Nullable Object> {

  /**
   * Starts to load one value.
   *
   * @param key the key
   * @param executor the cache's {@linkplain SoftCache.Builder#executor executor}
   * @return a future of the value, or of null if there is none, which is not cached
   * @throws Exception if it cannot be started, which fails the load
   */
  CompletableFuture<? extends @Nullable V> asyncLoad(K key, Executor executor) throws Exception;

  /**
   * Starts to load the successor of a cached value. By default it calls {@link #asyncLoad}.
   *
   * @param key the key
   * @param oldValue the value that is cached now
   * @param executor the cache's {@linkplain SoftCache.Builder#executor executor}
   * @return a future of the new value, or of null to remove the entry
   * @throws Exception if it cannot be started, in which case the old value stays
   */
  default CompletableFuture<? extends @Nullable V> asyncReload(
      K key, @NonNull V oldValue, Executor executor) throws Exception {
    return asyncLoad(key, executor);
  }
}
