package dev.ebbcache.map;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Linear probing over one segment's array, whose length is a power of two.
 *
 * <p>Readers rely on one invariant, which holds between any two writes: no null lies between an
 * occupant and the index where its probe starts. An occupant never moves within an array.
 */
final class Slots {
  /** Marks a vacated slot that probes must pass over. */
  static final Slot TOMBSTONE = new Slot(0);

  /** The array of every empty segment. Never written. */
  static final @Nullable Slot[] EMPTY = new Slot[1];

  private static final VarHandle ELEMENT = MethodHandles.arrayElementVarHandle(Slot[].class);

  private Slots() {}

  /** Pairs with {@link #set}: whoever sees an occupant also sees its referent and its value. */
  static @Nullable Slot get(@Nullable Slot[] slots, int index) {
    return (Slot) ELEMENT.getAcquire(slots, index);
  }

  static void set(@Nullable Slot[] slots, int index, @Nullable Slot slot) {
    ELEMENT.setRelease(slots, index, slot);
  }

  /** Returns the occupant with this hash, or null. Needs no lock. */
  static @Nullable Slot find(@Nullable Slot[] slots, int hash) {
    int mask = slots.length - 1;
    for (int i = hash; ; i++) {
      Slot slot = get(slots, i & mask);
      if (slot == null || (slot.hash == hash && slot != TOMBSTONE)) {
        return slot;
      }
    }
  }

  /** Returns the occupant that refers to this very object, or null. Needs no lock. */
  static @Nullable Slot findReferent(@Nullable Slot[] slots, int hash, Object referent) {
    int mask = slots.length - 1;
    for (int i = hash; ; i++) {
      Slot slot = get(slots, i & mask);
      if (slot == null || slot.refersTo(referent)) {
        return slot;
      }
    }
  }

  /** Returns where this very occupant is, or -1. Touches no other occupant. */
  static int indexOf(@Nullable Slot[] slots, Slot occupant) {
    int mask = slots.length - 1;
    for (int i = occupant.hash; ; i++) {
      Slot slot = slots[i & mask];
      if (slot == occupant) {
        return i & mask;
      }
      if (slot == null) {
        return -1;
      }
    }
  }

  /** Returns the first null or tombstone on the probe path of a hash. */
  static int vacancy(@Nullable Slot[] slots, int hash) {
    int mask = slots.length - 1;
    for (int i = hash; ; i++) {
      Slot slot = slots[i & mask];
      if (slot == null || slot == TOMBSTONE) {
        return i & mask;
      }
    }
  }

  /** Empties a slot, and returns by how much the number of tombstones changed. */
  static int vacate(@Nullable Slot[] slots, int index) {
    int mask = slots.length - 1;
    if (slots[(index + 1) & mask] != null) {
      set(slots, index, TOMBSTONE);
      return 1;
    }
    // No probe needs to pass the end of a run, so the run can be cut back to its last occupant.
    set(slots, index, null);
    int change = 0;
    for (int i = (index - 1) & mask; slots[i] == TOMBSTONE; i = (i - 1) & mask) {
      set(slots, i, null);
      change--;
    }
    return change;
  }

  /** Returns a new array with the same occupants and no tombstones. */
  static @Nullable Slot[] rehash(@Nullable Slot[] slots, int capacity) {
    @Nullable Slot[] copy = new Slot[capacity];
    for (Slot slot : slots) {
      if (slot != null && slot != TOMBSTONE) {
        copy[vacancy(copy, slot.hash)] = slot;
      }
    }
    return copy;
  }
}
