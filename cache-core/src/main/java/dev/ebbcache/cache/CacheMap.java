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
import org.jspecify.annotations.Nullable;

/** A soft cache as a map. Each write is a condition and a change, which {@link Writes} applies. */
final class CacheMap<K, V> extends AbstractMap<K, V> implements ConcurrentMap<K, V> {
  final SlotTable<K, V> table;
  private final ManualCache<K, V> cache;
  private final Writes<K, V> writes;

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
    return table.peek(table.lookupKey(key)) != null;
  }

  @Override
  public boolean containsValue(Object value) {
    return super.containsValue(requireNonNull(value, "value"));
  }

  @Override
  public @Nullable V get(Object key) {
    return table.read(key, cache);
  }

  @Override
  public @Nullable V put(K key, V value) {
    return writes.set(key, requireNonNull(value, "value"));
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    requireNonNull(value, "value");
    V present = writes.write(key, Objects::isNull, old -> value).before();
    if (present != null) {
      table.touch(table.lookupKey(key));
    }
    return present;
  }

  @Override
  public @Nullable V replace(K key, V value) {
    requireNonNull(value, "value");
    return writes.write(key, Objects::nonNull, old -> value).before();
  }

  @Override
  public boolean replace(K key, V oldValue, V newValue) {
    requireNonNull(oldValue, "oldValue");
    return compareAndSet(key, oldValue, requireNonNull(newValue, "newValue"));
  }

  @Override
  @SuppressWarnings("unchecked") // A key that is removed is only compared.
  public @Nullable V remove(Object key) {
    return writes.set((K) key, null);
  }

  @Override
  @SuppressWarnings("unchecked")
  public boolean remove(Object key, @Nullable Object value) {
    requireNonNull(key, "key");
    return value != null && compareAndSet((K) key, value, null);
  }

  private boolean compareAndSet(K key, Object expected, @Nullable V value) {
    return writes
        .write(key, old -> old != null && Objects.equals(expected, old), old -> value)
        .applied();
  }

  @Override
  public @Nullable V computeIfAbsent(K key, Function<? super K, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    V present = get(key);
    return present != null
        ? present
        : writes.write(key, Objects::isNull, old -> function.apply(key)).after();
  }

  @Override
  public @Nullable V computeIfPresent(
      K key, BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    return writes
        .write(key, Objects::nonNull, old -> function.apply(key, requireNonNull(old)))
        .after();
  }

  @Override
  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    return writes.write(key, null, old -> function.apply(key, old)).after();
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
