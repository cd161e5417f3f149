package dev.ebbcache.internal.view;

import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * What views need of a map beyond its own methods. It is made for each view and stands apart from
 * the map, so that the map needs no field for it and shows no internal supertype.
 */
public abstract class ViewSource<K, V> {
  final ConcurrentMap<K, V> map;
  private final boolean identityKeys;

  protected ViewSource(ConcurrentMap<K, V> map, boolean identityKeys) {
    this.map = map;
    this.identityKeys = identityKeys;
  }

  /** Starts a walk, which need not read the values unless {@code needsValues} is set. */
  protected abstract Cursor<K, V> cursor(boolean needsValues);

  /** Looks a key up without counting it as a use. */
  protected @Nullable V peek(Object key) {
    return map.get(key);
  }

  /** Answers {@code values().contains}. */
  protected boolean hasValue(@Nullable Object value) {
    return map.containsValue(value);
  }

  public final Set<K> keySet() {
    return new MapView.Keys<>(this);
  }

  public final Collection<V> values() {
    return new MapView.Values<>(this);
  }

  public final Set<Map.Entry<K, V>> entrySet() {
    return new MapView.Entries<>(this);
  }

  final int hashCodeOf(K key) {
    return identityKeys ? System.identityHashCode(key) : key.hashCode();
  }

  final boolean sameKey(K key, @Nullable Object other) {
    return key == other || (!identityKeys && key.equals(other));
  }
}
