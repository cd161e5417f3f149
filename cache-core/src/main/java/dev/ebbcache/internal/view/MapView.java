package dev.ebbcache.internal.view;

import static java.util.Objects.requireNonNull;

import java.util.AbstractCollection;
import java.util.Collection;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A live view of a map's keys, values or entries. None trusts {@code size()} to be exact. */
abstract class MapView<K, V, E> extends AbstractCollection<E> {
  final ViewSource<K, V> source;

  private MapView(ViewSource<K, V> source) {
    this.source = source;
  }

  abstract E elementOf(Sighting<K, V> entry);

  boolean needsValues() {
    return true;
  }

  @Override
  public final int size() {
    return source.map.size();
  }

  @Override
  public final boolean isEmpty() {
    return source.map.isEmpty();
  }

  @Override
  public final void clear() {
    source.map.clear();
  }

  @Override
  public final MapIterator<K, V, E> iterator() {
    return new MapIterator<>(this);
  }

  @Override
  public final Spliterator<E> spliterator() {
    // CONCURRENT makes the size an estimate, which only guides splitting.
    int distinct = this instanceof Set ? Spliterator.DISTINCT : 0;
    return Spliterators.spliterator(this, Spliterator.CONCURRENT | Spliterator.NONNULL | distinct);
  }

  @Override
  public final boolean containsAll(Collection<?> elements) {
    if (elements != this) {
      for (Object element : elements) {
        if (element == null || !contains(element)) {
          return false;
        }
      }
    }
    return true;
  }

  @Override
  public final boolean removeIf(Predicate<? super E> filter) {
    requireNonNull(filter, "filter");
    boolean changed = false;
    for (MapIterator<K, V, E> elements = iterator(); elements.hasNext(); ) {
      if (filter.test(elements.next())) {
        // A filter that saw a value has not judged one that was written since.
        changed |= elements.removeLast(/* onlyIfUnchanged= */ needsValues());
      }
    }
    return changed;
  }

  static final class Values<K, V> extends MapView<K, V, V> {
    Values(ViewSource<K, V> source) {
      super(source);
    }

    @Override
    V elementOf(Sighting<K, V> entry) {
      return requireNonNull(entry.value());
    }

    @Override
    public boolean contains(Object value) {
      return source.hasValue(value);
    }
  }

  private abstract static class SetView<K, V, E> extends MapView<K, V, E> implements Set<E> {
    SetView(ViewSource<K, V> source) {
      super(source);
    }

    abstract int hashCodeOf(E element);

    /** Always asks this map, as the other collection may compare keys in another way. */
    @Override
    public final boolean removeAll(Collection<?> elements) {
      boolean changed = false;
      for (Object element : elements) {
        changed |= element != null && remove(element);
      }
      return changed;
    }

    @Override
    public final boolean equals(@Nullable Object object) {
      if (object == this) {
        return true;
      }
      if (!(object instanceof Set<?> other)) {
        return false;
      }
      Iterator<E> ours = iterator();
      for (Object element : other) {
        if (element == null || !ours.hasNext() || !contains(element)) {
          return false;
        }
        ours.next();
      }
      return !ours.hasNext();
    }

    @Override
    public final int hashCode() {
      int sum = 0;
      for (E element : this) {
        sum += hashCodeOf(element);
      }
      return sum;
    }
  }

  static final class Keys<K, V> extends SetView<K, V, K> {
    Keys(ViewSource<K, V> source) {
      super(source);
    }

    @Override
    K elementOf(Sighting<K, V> entry) {
      return entry.key();
    }

    @Override
    boolean needsValues() {
      return false;
    }

    @Override
    public boolean contains(Object key) {
      return source.map.containsKey(key);
    }

    @Override
    public boolean remove(Object key) {
      return source.map.remove(key) != null;
    }

    @Override
    int hashCodeOf(K key) {
      return source.hashCodeOf(key);
    }
  }

  static final class Entries<K, V> extends SetView<K, V, Map.Entry<K, V>> {
    Entries(ViewSource<K, V> source) {
      super(source);
    }

    @Override
    Map.Entry<K, V> elementOf(Sighting<K, V> entry) {
      return new WriteThroughEntry<>(source, entry.key(), requireNonNull(entry.value()));
    }

    @Override
    public boolean contains(Object object) {
      if (!(object instanceof Map.Entry<?, ?> entry) || entry.getKey() == null) {
        return false;
      }
      V value = source.peek(entry.getKey());
      return value != null && value.equals(entry.getValue());
    }

    @Override
    public boolean remove(Object object) {
      return object instanceof Map.Entry<?, ?> entry
          && entry.getKey() != null
          && entry.getValue() != null
          && source.map.remove(entry.getKey(), entry.getValue());
    }

    @Override
    int hashCodeOf(Map.Entry<K, V> entry) {
      return entry.hashCode();
    }
  }
}
