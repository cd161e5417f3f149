package dev.ebbcache.cache;

import dev.ebbcache.internal.view.Cursor;
import dev.ebbcache.internal.view.Sighting;
import dev.ebbcache.internal.view.ViewSource;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Shows a soft cache's live slots to the views of its {@link CacheMap}. */
final class CacheViewSource<K, V> extends ViewSource<K, V> {
  private record SeenSlot<K, V>(K key, @Nullable V value) implements Sighting<K, V> {}

  private final SlotTable<K, V> table;

  CacheViewSource(CacheMap<K, V> map) {
    super(map, map.table.options.weakKeys());
    this.table = map.table;
  }

  @Override
  protected Cursor<K, V> cursor(boolean needsValues) {
    Iterator<Slot<V>> slots = table.slots().iterator();
    return () -> advance(slots, needsValues);
  }

  @Override
  protected @Nullable V peek(Object key) {
    return table.peek(table.lookupKey(key));
  }

  @Override
  protected boolean hasValue(@Nullable Object value) {
    return value != null && super.hasValue(value);
  }

  private @Nullable Sighting<K, V> advance(Iterator<Slot<V>> slots, boolean needsValues) {
    while (slots.hasNext()) {
      Slot<V> slot = slots.next();
      K key = table.books.keyOf(slot);
      if (key == null) {
        continue;
      }
      if (!needsValues && !slot.refersTo(null)) {
        return new SeenSlot<>(key, null); // Reading the value would make the collector keep it.
      }
      V value = slot.get();
      value = value != null ? value : peek(key); // It may have been overwritten.
      if (value != null) {
        return new SeenSlot<>(key, needsValues ? value : null);
      }
    }
    return null;
  }
}
