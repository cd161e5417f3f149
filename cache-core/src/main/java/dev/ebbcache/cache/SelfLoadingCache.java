package dev.ebbcache.cache;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A soft cache with a loader of its own. */
final class SelfLoadingCache<K, V> extends ManualCache<K, V> implements LoadingSoftCache<K, V> {
  private final CacheLoader<? super K, V> loader;
  private final boolean loadsInBulk;
  private final Refreshing<K, V> refreshing;

  SelfLoadingCache(SoftCacheOptions<K, V> options, CacheLoader<? super K, V> loader) {
    super(options);
    this.loader = loader;
    this.loadsInBulk = overridesLoadAll(loader);
    this.refreshing = new Refreshing<>(this, loader);
  }

  private static boolean overridesLoadAll(CacheLoader<?, ?> loader) {
    try {
      return loader.getClass().getMethod("loadAll", Set.class).getDeclaringClass()
          != CacheLoader.class;
    } catch (NoSuchMethodException e) {
      return false; // A shrinker has removed it.
    }
  }

  @Override
  public @Nullable V get(K key) {
    V value = read(key);
    return value != null ? value : loading.load(key, loader);
  }

  @Override
  public Map<K, V> getAll(Iterable<? extends K> keys) {
    if (loadsInBulk) {
      return collect(keys, result -> loading.loadAll(result, loader::loadAll));
    }
    // Not as one load, in which a key that needs another of the keys would look like a cycle.
    return collect(
        keys,
        result ->
            result.replaceAll((key, value) -> value != null ? value : loading.load(key, loader)));
  }

  @Override
  public CompletableFuture<V> refresh(K key) {
    return refreshing.refresh(key, null).future(lane);
  }

  @Override
  void onStale(K key, Slot<V> slot) {
    refreshing.refresh(key, slot);
  }
}
