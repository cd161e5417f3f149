package dev.ebbcache.internal.protect;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.size.Footprint;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The protected entries, their values and their bytes, packed at the front of parallel arrays. Only
 * adding and trimming need memory. The caller holds the set's lock, except to read the totals.
 */
final class Pins<V> {
  private static final int SMALLEST_CAPACITY = 16;

  private @Nullable Object[] entries = new Object[0];

  /** Being here is what protects a value. */
  private @Nullable Object[] values = new Object[0];

  private int[] reached = new int[0];
  private int[] own = new int[0];

  private volatile int count;
  private volatile long bytes;
  private long ownBytes;

  /** Whether an entry of this size can be pinned at all. */
  static boolean canHold(Footprint footprint) {
    return footprint.reachedBytes() <= Integer.MAX_VALUE;
  }

  int count() {
    return count;
  }

  /** The sum of {@link Footprint#reachedBytes}. */
  long bytes() {
    return bytes;
  }

  /** The sum of {@link Footprint#ownBytes}. */
  long ownBytes() {
    return ownBytes;
  }

  long bytesOf(Protectable<V> entry) {
    return reached[entry.place - 1];
  }

  @SuppressWarnings("unchecked") // only add stores there
  Protectable<V> get(int index) {
    return (Protectable<V>) requireNonNull(entries[index]);
  }

  /** Does nothing if the entry has been retired. */
  void add(Protectable<V> entry, V value, Footprint footprint) {
    int index = count;
    if (index == entries.length) {
      resize(Math.max(SMALLEST_CAPACITY, index + index / 2));
    }
    if (entry.leaveUnprotectedFor(index + 1)) {
      entries[index] = entry;
      values[index] = value;
      count = index + 1;
      setBytes(index, (int) footprint.reachedBytes(), (int) footprint.ownBytes());
    }
  }

  void update(Protectable<V> entry, Footprint footprint) {
    setBytes(entry.place - 1, (int) footprint.reachedBytes(), (int) footprint.ownBytes());
  }

  /** Moves the last entry into the gap. */
  void remove(Protectable<V> entry, int newPlace) {
    int index = entry.place - 1;
    int last = count - 1;
    setBytes(index, 0, 0);
    Protectable<V> moved = get(last);
    entries[index] = moved;
    values[index] = values[last];
    reached[index] = reached[last];
    own[index] = own[last];
    if (moved != entry) {
      moved.place = index + 1;
    }
    entries[last] = null;
    values[last] = null;
    reached[last] = 0;
    own[last] = 0;
    count = last;
    entry.place = newPlace;
  }

  /** Gives back the room of a set that was once much larger. */
  void trim() {
    if (entries.length > SMALLEST_CAPACITY && count < entries.length / 4) {
      resize(Math.max(SMALLEST_CAPACITY, 2 * count));
    }
  }

  private void setBytes(int index, int newReached, int newOwn) {
    long before = bytes;
    bytes = before + newReached - reached[index];
    ownBytes += (long) newOwn - own[index];
    reached[index] = newReached;
    own[index] = newOwn;
  }

  /** Allocates all before it changes anything, since any allocation may fail. */
  private void resize(int capacity) {
    @Nullable Object[] newEntries = Arrays.copyOf(entries, capacity);
    @Nullable Object[] newValues = Arrays.copyOf(values, capacity);
    int[] newReached = Arrays.copyOf(reached, capacity);
    own = Arrays.copyOf(own, capacity);
    entries = newEntries;
    values = newValues;
    reached = newReached;
  }
}
