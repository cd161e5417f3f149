package dev.ebbcache.internal.protect;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Entries that were hit, on their way to the housekeeper. It drops what does not fit, and racing
 * threads may overwrite each other: an entry that matters is hit again. Once it is full, offering
 * only reads.
 */
final class HitBuffer<V> {
  private final @Nullable Protectable<V>[] entries;
  private int next;

  @SuppressWarnings("unchecked") // the array never leaves this class
  HitBuffer(int capacity) {
    entries = (Protectable<V>[]) new Protectable<?>[capacity];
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

  /** Has offers start from the front again. To be followed by taking every index in turn. */
  void rewind() {
    next = 0;
  }

  @Nullable Protectable<V> peek(int index) {
    return entries[index];
  }

  @Nullable Protectable<V> take(int index) {
    Protectable<V> entry = entries[index];
    if (entry != null) {
      entries[index] = null;
    }
    return entry;
  }

  void clear() {
    Arrays.fill(entries, null);
    next = 0;
  }
}
