package dev.ebbcache.internal.view;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An entry as an iterator saw it. It holds both halves strongly, and compares as its map does. */
final class WriteThroughEntry<K, V> implements Map.Entry<K, V> {
  private final ViewSource<K, V> source;
  private final K key;
  private V value;

  WriteThroughEntry(ViewSource<K, V> source, K key, V value) {
    this.source = source;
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
    source.map.put(key, newValue);
    V oldValue = value;
    value = newValue;
    return oldValue;
  }

  @Override
  public boolean equals(@Nullable Object object) {
    return object instanceof Map.Entry<?, ?> other
        && source.sameKey(key, other.getKey())
        && value.equals(other.getValue());
  }

  @Override
  public int hashCode() {
    return source.hashCodeOf(key) ^ value.hashCode();
  }

  @Override
  public String toString() {
    return key + "=" + (value == source.map ? "(this Map)" : value);
  }
}
