package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import java.util.AbstractMap;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A soft cache as a map. Each write reads and sets its key under that key's lock. */
final class CacheMap<K, V> extends AbstractMap<K, V> implements ConcurrentMap<K, V> {
  final SlotTable<K, V> table;

  private final ManualCache<K, V> cache;
  private final KeyWrites<K, V> writes;

  CacheMap(ManualCache<K, V> cache) {
    this.cache = cache;
    this.table = cache.table;
    this.writes = cache.writes;
  }

  @Override
  public int size() {
    return (int) Math.min(Integer.MAX_VALUE, table.mappingCount());
  }

  @Override
  public boolean containsKey(Object key) {
    return table.peek(key) != null;
  }

  @Override
  public boolean containsValue(Object value) {
    return super.containsValue(requireNonNull(value, "value"));
  }

  @Override
  public @Nullable V get(Object key) {
    return cache.read(key);
  }

  @Override
  public @Nullable V put(K key, V value) {
    requireNonNull(value, "value");
    return exchange(key, value, old -> true);
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    requireNonNull(value, "value");
    V present = exchange(key, value, old -> old == null);
    if (present != null) {
      table.touch(key);
    }
    return present;
  }

  @Override
  public @Nullable V replace(K key, V value) {
    requireNonNull(value, "value");
    return exchange(key, value, old -> old != null);
  }

  @Override
  public boolean replace(K key, V oldValue, V newValue) {
    requireNonNull(oldValue, "oldValue");
    return compareAndSet(key, oldValue, requireNonNull(newValue, "newValue"));
  }

  @Override
  @SuppressWarnings("unchecked") // A key that is removed is only compared.
  public @Nullable V remove(Object key) {
    return exchange((K) key, null, old -> true);
  }

  @Override
  @SuppressWarnings("unchecked")
  public boolean remove(Object key, @Nullable Object value) {
    requireNonNull(key, "key");
    return value != null && compareAndSet((K) key, value, null);
  }

  /** Sets the key if its old value passes the test, and returns the old value. */
  private @Nullable V exchange(K key, @Nullable V value, Predicate<@Nullable V> test) {
    return writes.locked(
        key,
        () -> {
          V old = table.peek(key);
          if (test.test(old)) {
            writes.set(key, value);
          }
          return old;
        });
  }

  private boolean compareAndSet(K key, Object expected, @Nullable V value) {
    return writes.locked(
        key,
        () -> {
          V old = table.peek(key);
          boolean matches = old != null && Objects.equals(expected, old);
          if (matches) {
            writes.set(key, value);
          }
          return matches;
        });
  }

  @Override
  public @Nullable V computeIfAbsent(K key, Function<? super K, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    V present = cache.read(key);
    if (present != null) {
      return present;
    }
    return writes.locked(
        key,
        () -> {
          V old = table.peek(key);
          V value = old != null ? old : function.apply(key);
          return old == null && value != null ? writes.set(key, value) : value;
        });
  }

  @Override
  public @Nullable V computeIfPresent(
      K key, BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    return writes.locked(
        key,
        () -> {
          V old = table.peek(key);
          return old == null ? null : writes.update(key, old, function.apply(key, old));
        });
  }

  @Override
  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    return writes.locked(
        key,
        () -> {
          V old = table.peek(key);
          return writes.update(key, old, function.apply(key, old));
        });
  }

  @Override
  public @Nullable V merge(
      K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> function) {
    requireNonNull(value, "value");
    requireNonNull(function, "function");
    return compute(key, (same, old) -> old == null ? value : function.apply(old, value));
  }

  @Override
  public void replaceAll(BiFunction<? super K, ? super V, ? extends V> function) {
    requireNonNull(function, "function");
    for (K key : keySet()) {
      computeIfPresent(key, (same, old) -> requireNonNull(function.apply(same, old), "value"));
    }
  }

  @Override
  public void clear() {
    cache.invalidateAll();
  }

  @Override
  public Set<K> keySet() {
    return new CacheViewSource<>(this).keySet();
  }

  @Override
  public Collection<V> values() {
    return new CacheViewSource<>(this).values();
  }

  @Override
  public Set<Map.Entry<K, V>> entrySet() {
    return new CacheViewSource<>(this).entrySet();
  }
}
