package dev.ebbcache.cache;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.internal.load.Reloader;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A soft cache with a loader of its own, which either blocks or returns a future. */
final class SelfLoadingCache<K, V> extends ManualCache<K, V> implements LoadingSoftCache<K, V> {
  private final Reloader<K, V> reloader;
  private final long refreshNanos;

  /** Null if the loader returns futures. */
  private final @Nullable Function<K, @Nullable V> blockingLoader;

  /** Null unless the loader overrides {@code loadAll}. */
  private final @Nullable Function<Set<K>, Map<?, ?>> bulkLoader;

  SelfLoadingCache(SoftCacheOptions<K, V> options, CacheLoader<? super K, V> loader) {
    super(options);
    refreshNanos = refreshNanos(options);
    blockingLoader = key -> load(loader, key, null);
    bulkLoader = overridesLoadAll(loader) ? keys -> call(() -> loader.loadAll(keys)) : null;
    reloader = (key, old, executor) -> completedFuture(load(loader, key, old));
  }

  SelfLoadingCache(AsyncCacheLoader<? super K, V> loader, SoftCacheOptions<K, V> options) {
    super(options);
    refreshNanos = refreshNanos(options);
    blockingLoader = null;
    bulkLoader = null;
    reloader =
        (key, old, executor) ->
            call(
                () ->
                    old == null
                        ? loader.asyncLoad(key, executor)
                        : loader.asyncReload(key, old, executor));
  }

  private static long refreshNanos(SoftCacheOptions<?, ?> options) {
    Duration interval = options.refreshAfterWrite();
    return interval == null ? 0 : interval.toNanos();
  }

  private static boolean overridesLoadAll(CacheLoader<?, ?> loader) {
    try {
      return loader.getClass().getMethod("loadAll", Set.class).getDeclaringClass()
          != CacheLoader.class;
    } catch (NoSuchMethodException e) {
      return false; // A shrinker has removed it.
    }
  }

  private static <K, V> @Nullable V load(CacheLoader<? super K, V> loader, K key, @Nullable V old) {
    try {
      return old == null ? loader.load(key) : loader.reload(key, old);
    } catch (Exception e) {
      throw unchecked(e);
    }
  }

  private static <T> T call(Callable<T> call) {
    try {
      return call.call();
    } catch (Exception e) {
      throw unchecked(e);
    }
  }

  private static RuntimeException unchecked(Exception failure) {
    if (failure instanceof InterruptedException) {
      Thread.currentThread().interrupt();
    }
    return Claim.unchecked(failure);
  }

  @Override
  public @Nullable V get(K key) {
    V value = getIfPresent(key);
    if (value != null) {
      return value;
    }
    return blockingLoader != null ? loads.load(key, blockingLoader) : join(start(key));
  }

  @Override
  public CompletableFuture<V> getAsync(K key) {
    V value = getIfPresent(key);
    return value != null ? completedFuture(value) : start(key);
  }

  private CompletableFuture<V> start(K key) {
    return blockingLoader != null ? loads.queue(key, reloader) : loads.loadAsync(key, reloader);
  }

  private static <V> @Nullable V join(CompletableFuture<V> future) {
    try {
      return future.join();
    } catch (CompletionException e) {
      throw e.getCause() == null ? e : Claim.unchecked(e.getCause());
    }
  }

  @Override
  public Map<K, V> getAll(Iterable<? extends K> keys) {
    return collect(keys, this::loadMissing);
  }

  private void loadMissing(Map<K, @Nullable V> result) {
    var loader = blockingLoader;
    if (bulkLoader != null) {
      loads.loadAll(result, bulkLoader);
    } else if (loader != null) {
      // Not as one load, in which a key that needs another of the keys would look like a cycle.
      result.replaceAll((key, value) -> value != null ? value : loads.load(key, loader));
    } else {
      startMissing(result, this::start).forEach((key, future) -> result.put(key, join(future)));
    }
  }

  private Map<K, CompletableFuture<V>> startMissing(
      Map<K, @Nullable V> result, Function<K, CompletableFuture<V>> starter) {
    Map<K, CompletableFuture<V>> futures = loads.newMap();
    for (Map.Entry<K, @Nullable V> entry : result.entrySet()) {
      if (entry.getValue() == null) {
        futures.put(entry.getKey(), starter.apply(entry.getKey()));
      }
    }
    return futures;
  }

  @Override
  public CompletableFuture<V> refresh(K key) {
    return loads.refresh(key, reloader);
  }

  @Override
  public CompletableFuture<Map<K, V>> refreshAll(Iterable<? extends K> keys) {
    Map<K, @Nullable V> result = distinct(keys);
    Map<K, CompletableFuture<V>> futures = startMissing(result, this::refresh);
    return CompletableFuture.allOf(futures.values().toArray(new CompletableFuture<?>[0]))
        .thenApply(
            done -> {
              futures.forEach((key, future) -> result.put(key, future.join()));
              return withoutNulls(result);
            });
  }

  @Override
  void onHit(Object lookupKey, Slot<V> slot) {
    if (refreshNanos != 0 && table.ageOf(slot) >= refreshNanos) {
      loads.refreshStale(IdentityKey.keyOf(lookupKey), lookupKey, slot, reloader);
    }
  }
}
