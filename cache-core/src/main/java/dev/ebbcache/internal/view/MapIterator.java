package dev.ebbcache.internal.view;

import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** Yields a map's live entries. It holds the one that {@code hasNext} promised strongly. */
final class MapIterator<K, V, E> implements Iterator<E> {
  private final MapView<K, V, E> view;
  private final Cursor<K, V> cursor;
  private @Nullable Sighting<K, V> next;
  private @Nullable Sighting<K, V> last;

  MapIterator(MapView<K, V, E> view) {
    this.view = view;
    this.cursor = view.source.cursor(view.needsValues());
  }

  @Override
  public boolean hasNext() {
    if (next == null) {
      next = cursor.next();
    }
    return next != null;
  }

  @Override
  public E next() {
    Sighting<K, V> entry = next != null ? next : cursor.next();
    if (entry == null) {
      throw new NoSuchElementException();
    }
    next = null;
    last = entry;
    return view.elementOf(entry);
  }

  @Override
  public void remove() {
    removeLast(/* onlyIfUnchanged= */ false);
  }

  boolean removeLast(boolean onlyIfUnchanged) {
    Sighting<K, V> entry = last;
    if (entry == null) {
      throw new IllegalStateException("remove() must follow a call of next()");
    }
    last = null;
    if (entry.removeInPlace()) {
      return true;
    }
    return onlyIfUnchanged
        ? view.source.map.remove(entry.key(), entry.value())
        : view.source.map.remove(entry.key()) != null;
  }
}
