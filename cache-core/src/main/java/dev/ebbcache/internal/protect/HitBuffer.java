package dev.ebbcache.internal.protect;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Entries that were hit, on their way to the housekeeper. It drops what does not fit, and racing
 * threads may overwrite each other: an entry that matters is hit again. Once it is full, offering
 * only reads.
 */
final class HitBuffer<V> {
  private static final Protectable<?>[] NO_ROOM = {};

  private volatile @Nullable Protectable<?>[] entries = NO_ROOM;
  private int next;

  /** Until this is called the buffer takes no memory, and drops everything. */
  void ensureCapacity(int capacity) {
    if (entries.length < capacity) {
      entries = new Protectable<?>[capacity];
    }
  }

  int capacity() {
    return entries.length;
  }

  void offer(Protectable<V> entry) {
    int index = next;
    if (index < entries.length) {
      entries[index] = entry;
      next = index + 1;
    }
  }

  /** Starts offers at the front again. The caller must then take or drop every index. */
  void rewind() {
    next = 0;
  }

  @SuppressWarnings("unchecked") // only offer stores there
  @Nullable Protectable<V> peek(int index) {
    return (Protectable<V>) entries[index];
  }

  @Nullable Protectable<V> take(int index) {
    Protectable<V> entry = peek(index);
    if (entry != null) {
      entries[index] = null;
    }
    return entry;
  }

  void dropFrom(int index) {
    Arrays.fill(entries, index, entries.length, null);
  }

  void clear() {
    Arrays.fill(entries, null);
    next = 0;
  }
}
