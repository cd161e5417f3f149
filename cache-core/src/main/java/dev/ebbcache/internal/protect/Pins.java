package dev.ebbcache.internal.protect;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.size.Footprint;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The protected entries, their values and their bytes, packed in pairs at the front of two arrays.
 * Only adding and trimming need memory. The caller holds the set's lock, except to read the totals.
 */
final class Pins<V> {
  private static final int SMALLEST_CAPACITY = 16;

  /** Each entry, and then its value. Being here is what protects a value. */
  private @Nullable Object[] pinned = {};

  /** The bytes that each entry reaches, and then its own. */
  private int[] sizes = {};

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
    return sizes[pairOf(entry)];
  }

  @SuppressWarnings("unchecked") // only add stores there
  Protectable<V> get(int index) {
    return (Protectable<V>) requireNonNull(pinned[2 * index]);
  }

  /** Does nothing if the entry has been retired. */
  void add(Protectable<V> entry, V value, Footprint footprint) {
    int index = count;
    if (2 * index == pinned.length) {
      resize(index + index / 2);
    }
    if (entry.leaveUnprotectedFor(index + 1)) {
      pinned[2 * index] = entry;
      pinned[2 * index + 1] = value;
      count = index + 1;
      update(entry, footprint);
    }
  }

  void update(Protectable<V> entry, Footprint footprint) {
    setBytes(pairOf(entry), (int) footprint.reachedBytes(), (int) footprint.ownBytes());
  }

  /** Moves the last entry into the gap. */
  void remove(Protectable<V> entry, int newPlace) {
    int last = count - 1;
    Protectable<V> moved = get(last);
    int gap = pairOf(entry);
    setBytes(gap, 0, 0);
    for (int half = 0; half < 2; half++) {
      pinned[gap + half] = pinned[2 * last + half];
      sizes[gap + half] = sizes[2 * last + half];
      pinned[2 * last + half] = null;
      sizes[2 * last + half] = 0;
    }
    moved.place = entry.place;
    count = last;
    entry.place = newPlace;
  }

  /** Gives back the room of a set that was once much larger. */
  void trim() {
    int capacity = pinned.length / 2;
    if (capacity > SMALLEST_CAPACITY && count < capacity / 4) {
      resize(2 * count);
    }
  }

  private static int pairOf(Protectable<?> entry) {
    return 2 * (entry.place - 1);
  }

  private void setBytes(int pair, int reached, int own) {
    long before = bytes;
    bytes = before + reached - sizes[pair];
    ownBytes += (long) own - sizes[pair + 1];
    sizes[pair] = reached;
    sizes[pair + 1] = own;
  }

  /** Allocates both before it changes either, since any allocation may fail. */
  private void resize(int capacity) {
    int length = 2 * Math.max(SMALLEST_CAPACITY, capacity);
    int[] newSizes = Arrays.copyOf(sizes, length);
    pinned = Arrays.copyOf(pinned, length);
    sizes = newSizes;
  }
}
