package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import java.util.AbstractCollection;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The keys, values and entries of a {@link CacheMap}. */
final class CacheViews {
  private CacheViews() {}

  /** Not sized, since entries can go at any moment. */
  private static <E> Spliterator<E> split(Iterator<E> iterator) {
    return Spliterators.spliteratorUnknownSize(
        iterator, Spliterator.CONCURRENT | Spliterator.NONNULL);
  }

  /** Spares a value that was written after the filter saw the old one. */
  private static <K, V> boolean removeMatches(
      CacheMap<K, V> map, Predicate<? super Map.Entry<K, V>> filter) {
    requireNonNull(filter, "filter");
    boolean changed = false;
    for (Map.Entry<K, V> entry : map.entrySet()) {
      changed |= filter.test(entry) && map.remove(entry.getKey(), entry.getValue());
    }
    return changed;
  }

  private abstract static class SetView<K, V, E> extends AbstractSet<E> {
    final CacheMap<K, V> map;

    SetView(CacheMap<K, V> map) {
      this.map = map;
    }

    @Override
    public final int size() {
      return map.size();
    }

    @Override
    public final void clear() {
      map.clear();
    }

    @Override
    public final Spliterator<E> spliterator() {
      return split(iterator());
    }
  }

  static final class Keys<K, V> extends SetView<K, V, K> {
    Keys(CacheMap<K, V> map) {
      super(map);
    }

    @Override
    public Iterator<K> iterator() {
      return new Cursor<>(map, /* needsValues= */ false, (key, value) -> key);
    }

    @Override
    public boolean contains(Object key) {
      return map.containsKey(key);
    }

    @Override
    public boolean remove(Object key) {
      return map.remove(key) != null;
    }
  }

  static final class Entries<K, V> extends SetView<K, V, Map.Entry<K, V>> {
    Entries(CacheMap<K, V> map) {
      super(map);
    }

    @Override
    public Iterator<Map.Entry<K, V>> iterator() {
      return new Cursor<>(map, /* needsValues= */ true, this::writeThrough);
    }

    @SuppressWarnings("serial")
    private Map.Entry<K, V> writeThrough(K key, V value) {
      return new AbstractMap.SimpleEntry<>(key, value) {
        @Override
        public V setValue(V newValue) {
          map.put(key, newValue);
          return super.setValue(newValue);
        }
      };
    }

    @Override
    public boolean contains(Object object) {
      return object instanceof Map.Entry<?, ?> entry
          && entry.getKey() != null
          && entry.getValue() != null
          && entry.getValue().equals(map.table.peek(entry.getKey()));
    }

    @Override
    public boolean remove(Object object) {
      return object instanceof Map.Entry<?, ?> entry
          && entry.getKey() != null
          && map.remove(entry.getKey(), entry.getValue());
    }

    @Override
    public boolean removeIf(Predicate<? super Map.Entry<K, V>> filter) {
      return removeMatches(map, filter);
    }
  }

  static final class Values<K, V> extends AbstractCollection<V> {
    private final CacheMap<K, V> map;

    Values(CacheMap<K, V> map) {
      this.map = map;
    }

    @Override
    public Iterator<V> iterator() {
      return new Cursor<>(map, /* needsValues= */ true, (key, value) -> value);
    }

    @Override
    public Spliterator<V> spliterator() {
      return split(iterator());
    }

    @Override
    public int size() {
      return map.size();
    }

    @Override
    public void clear() {
      map.clear();
    }

    @Override
    public boolean removeIf(Predicate<? super V> filter) {
      requireNonNull(filter, "filter");
      return removeMatches(map, entry -> filter.test(entry.getValue()));
    }
  }

  /** Holds the element that {@code hasNext} promised strongly. */
  private static final class Cursor<K, V, E> implements Iterator<E> {
    private final CacheMap<K, V> map;
    private final Iterator<Slot<V>> slots;
    private final boolean needsValues;
    private final BiFunction<K, V, E> element;
    private @Nullable E next;
    private @Nullable K nextKey;
    private @Nullable K lastKey;

    Cursor(CacheMap<K, V> map, boolean needsValues, BiFunction<K, V, E> element) {
      this.map = map;
      this.slots = map.table.slots().iterator();
      this.needsValues = needsValues;
      this.element = element;
    }

    @Override
    public boolean hasNext() {
      while (next == null && slots.hasNext()) {
        Slot<V> slot = slots.next();
        K key = map.table.keyOf(slot);
        if (key != null) {
          nextKey = key;
          next = elementOf(key, slot);
        }
      }
      return next != null;
    }

    private @Nullable E elementOf(K key, Slot<V> slot) {
      if (!needsValues && !slot.refersTo(null)) {
        return element.apply(key, null); // Reading the value would make the collector keep it.
      }
      V value = slot.get();
      value = value != null ? value : map.table.peek(key); // It may have been overwritten.
      return value == null ? null : element.apply(key, value);
    }

    @Override
    public E next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      E result = requireNonNull(next);
      lastKey = nextKey;
      next = null;
      return result;
    }

    @Override
    public void remove() {
      if (lastKey == null) {
        throw new IllegalStateException("There is no element to remove: call next() first");
      }
      map.remove(lastKey);
      lastKey = null;
    }
  }
}
