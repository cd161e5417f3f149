package dev.ebbcache.map;

import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Yields a map's live entries. It holds the one that {@code hasNext} promised strongly. */
final class MapIterator<K, V, E> implements Iterator<E> {
  private record Sighting<K, V>(Node node, K key, V value) {}

  private final AbstractWeakMap<K, V> map;
  private final BiFunction<K, V, E> element;
  private final NodeCursor cursor;
  private @Nullable Sighting<K, V> next;
  private @Nullable Sighting<K, V> last;

  MapIterator(AbstractWeakMap<K, V> map, BiFunction<K, V, E> element) {
    this.map = map;
    this.element = element;
    this.cursor = map.table.cursor();
  }

  @Override
  public boolean hasNext() {
    if (next == null) {
      next = advance();
    }
    return next != null;
  }

  @Override
  public E next() {
    Sighting<K, V> entry = next != null ? next : advance();
    if (entry == null) {
      throw new NoSuchElementException();
    }
    next = null;
    last = entry;
    return element.apply(entry.key, entry.value);
  }

  @Override
  public void remove() {
    removeWhateverTheValue();
  }

  boolean removeWhateverTheValue() {
    Sighting<K, V> entry = takeLast();
    return map.removeSeen(entry.node, entry.key, entry.value) || map.remove(entry.key) != null;
  }

  boolean removeIfUnchanged() {
    Sighting<K, V> entry = takeLast();
    return map.removeSeen(entry.node, entry.key, entry.value) || map.remove(entry.key, entry.value);
  }

  private Sighting<K, V> takeLast() {
    Sighting<K, V> entry = last;
    if (entry == null) {
      throw new IllegalStateException("remove() must follow a call of next()");
    }
    last = null;
    return entry;
  }

  @SuppressWarnings("unchecked")
  private @Nullable Sighting<K, V> advance() {
    for (Node node = cursor.next(); node != null; node = cursor.next()) {
      K key = (K) node.key();
      if (key != null) {
        V value = map.valueOf(node, key);
        if (value != null) {
          return new Sighting<>(node, key, value);
        }
      }
    }
    return null;
  }
}
