package dev.ebbcache.map;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Linear probing over one segment's array.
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

  /** Returns where the probe for a hash starts. */
  static int start(@Nullable Slot[] slots, int hash) {
    return Directory.indexOf(hash, slots.length);
  }

  private static int next(@Nullable Slot[] slots, int index) {
    return index + 1 < slots.length ? index + 1 : 0;
  }

  private static int previous(@Nullable Slot[] slots, int index) {
    return (index > 0 ? index : slots.length) - 1;
  }

  /** Returns the occupant with this hash, or null. Needs no lock. */
  static @Nullable Slot find(@Nullable Slot[] slots, int hash) {
    for (int i = start(slots, hash); ; i = next(slots, i)) {
      Slot slot = get(slots, i);
      if (slot == null || (slot.hash == hash && slot != TOMBSTONE)) {
        return slot;
      }
    }
  }

  /** Returns the occupant that refers to this very object, or null. Needs no lock. */
  static @Nullable Slot findReferent(@Nullable Slot[] slots, int hash, Object referent) {
    for (int i = start(slots, hash); ; i = next(slots, i)) {
      Slot slot = get(slots, i);
      if (slot == null || slot.refersTo(referent)) {
        return slot;
      }
    }
  }

  /** Returns where this very occupant is, or -1. Touches no other occupant. */
  static int indexOf(@Nullable Slot[] slots, Slot occupant) {
    for (int i = start(slots, occupant.hash); ; i = next(slots, i)) {
      Slot slot = slots[i];
      if (slot == occupant) {
        return i;
      }
      if (slot == null) {
        return -1;
      }
    }
  }

  /** Returns the first null or tombstone on the probe path of a hash. */
  static int vacancy(@Nullable Slot[] slots, int hash) {
    for (int i = start(slots, hash); ; i = next(slots, i)) {
      Slot slot = slots[i];
      if (slot == null || slot == TOMBSTONE) {
        return i;
      }
    }
  }

  /** Empties a slot, and returns by how much the number of tombstones changed. */
  static int vacate(@Nullable Slot[] slots, int index) {
    if (slots[next(slots, index)] != null) {
      set(slots, index, TOMBSTONE);
      return 1;
    }
    int i = previous(slots, index);
    // No probe needs to pass the end of a run, so the run can be cut back to its last occupant.
    set(slots, index, null);
    int change = 0;
    for (; slots[i] == TOMBSTONE; i = previous(slots, i)) {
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
