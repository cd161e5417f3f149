package dev.ebbcache.map;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An entry as an iterator saw it. It holds both halves strongly, and compares as its map does. */
final class WriteThroughEntry<K, V> implements Map.Entry<K, V> {
  private final AbstractWeakMap<K, V> map;
  private final K key;
  private V value;

  WriteThroughEntry(AbstractWeakMap<K, V> map, K key, V value) {
    this.map = map;
    this.key = key;
    this.value = value;
  }

  @Override
  public K getKey() {
    return key;
  }

  @Override
  public V getValue() {
    return value;
  }

  @Override
  public V setValue(V newValue) {
    map.put(key, newValue);
    V oldValue = value;
    value = newValue;
    return oldValue;
  }

  @Override
  public boolean equals(@Nullable Object object) {
    return object instanceof Map.Entry<?, ?> other
        && (key == other.getKey()
            || (!map.table.comparesByIdentity() && key.equals(other.getKey())))
        && value.equals(other.getValue());
  }

  @Override
  public int hashCode() {
    return map.table.hashCodeOf(key) ^ value.hashCode();
  }

  @Override
  public String toString() {
    return key + "=" + (value == map ? "(this Map)" : value);
  }
}
