package dev.ebbcache.spring;

import dev.ebbcache.cache.SoftCache;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.AbstractValueAdaptingCache;
import org.springframework.cache.support.NullValue;

/** One {@link SoftCache} as a Spring cache. */
final class EbbCache extends AbstractValueAdaptingCache {
  private final String name;
  private final SoftCache<Object, Object> cache;

  EbbCache(String name, SoftCache<Object, Object> cache, boolean allowNullValues) {
    super(allowNullValues);
    this.name = name;
    this.cache = cache;
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public SoftCache<Object, Object> getNativeCache() {
    return cache;
  }

  @Override
  protected @Nullable Object lookup(Object key) {
    return cache.getIfPresent(key);
  }

  @Override
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    return userValue(cache.get(key, k -> load(k, loader)));
  }

  private Object load(Object key, Callable<?> loader) {
    try {
      return toStoreValue(loader.call());
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new ValueRetrievalException(key, loader, e);
    }
  }

  @Override
  public @Nullable CompletableFuture<?> retrieve(Object key) {
    ValueWrapper hit = get(key);
    if (hit == null) {
      return null;
    }
    // Only a null needs the wrapper, and Spring's other caches leave it out where there is none.
    return CompletableFuture.completedFuture(isAllowNullValues() ? hit : hit.get());
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    return cache
        .getAsync(
            key,
            k -> isAllowNullValues() ? loader.get().thenApply(this::toStoreValue) : loader.get())
        .thenApply(this::userValue);
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    cache.put(key, toStoreValue(value));
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    return toValueWrapper(cache.asMap().putIfAbsent(key, toStoreValue(value)));
  }

  @Override
  public void evict(Object key) {
    cache.invalidate(key);
  }

  @Override
  public boolean evictIfPresent(Object key) {
    return cache.asMap().remove(key) != null;
  }

  @Override
  public void clear() {
    cache.invalidateAll();
  }

  @Override
  public boolean invalidate() {
    boolean hadEntries = !cache.asMap().isEmpty();
    cache.invalidateAll();
    return hadEntries;
  }

  @Override
  protected Object toStoreValue(@Nullable Object userValue) {
    Object value = super.toStoreValue(userValue instanceof NullValue ? null : userValue);
    return value instanceof NullValue ? new CachedNull() : value;
  }

  @Override
  protected @Nullable Object fromStoreValue(@Nullable Object storeValue) {
    return storeValue instanceof CachedNull ? null : super.fromStoreValue(storeValue);
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Spring's API is unchecked.
  private <T> @Nullable T userValue(@Nullable Object storeValue) {
    return (T) fromStoreValue(storeValue);
  }

  /**
   * Stands for null, one instance an entry. Spring's shared {@code NullValue} is always strongly
   * reachable, so the collector could never clear an entry that held it, and lookups of keys that
   * do not exist are just the entries that outside input can multiply without end.
   */
  private static final class CachedNull {
    @Override
    public String toString() {
      return "null";
    }
  }
}
