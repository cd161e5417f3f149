package dev.ebbcache.map;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Linear probing over one segment's array, each cell of which is null or has an {@link Occupant}.
 *
 * <p>Readers rely on one invariant, which holds between any two writes: no null lies between an
 * occupant and the index where its probe starts. An occupant never moves within an array.
 */
final class Cells {
  /** Marks a vacated cell that probes must pass over. */
  static final Occupant TOMBSTONE = new Occupant(0);

  /** The array of every empty segment. Never written. */
  static final @Nullable Occupant[] EMPTY = new Occupant[1];

  private static final VarHandle ELEMENT = MethodHandles.arrayElementVarHandle(Occupant[].class);

  private Cells() {}

  /** Pairs with {@link #set}: whoever sees an occupant also sees its referent and its value. */
  static @Nullable Occupant get(@Nullable Occupant[] cells, int index) {
    return (Occupant) ELEMENT.getAcquire(cells, index);
  }

  static void set(@Nullable Occupant[] cells, int index, @Nullable Occupant occupant) {
    ELEMENT.setRelease(cells, index, occupant);
  }

  /** Returns where the probe for a hash starts. */
  static int start(@Nullable Occupant[] cells, int hash) {
    return Directory.indexOf(hash, cells.length);
  }

  private static int next(@Nullable Occupant[] cells, int index) {
    return index + 1 < cells.length ? index + 1 : 0;
  }

  private static int previous(@Nullable Occupant[] cells, int index) {
    return (index > 0 ? index : cells.length) - 1;
  }

  /** Returns the occupant with this hash, or null. Needs no lock. */
  static @Nullable Occupant find(@Nullable Occupant[] cells, int hash) {
    for (int i = start(cells, hash); ; i = next(cells, i)) {
      Occupant occupant = get(cells, i);
      if (occupant == null || (occupant.hash == hash && occupant != TOMBSTONE)) {
        return occupant;
      }
    }
  }

  /** Returns the occupant that refers to this very object, or null. Needs no lock. */
  static @Nullable Occupant findReferent(@Nullable Occupant[] cells, int hash, Object referent) {
    for (int i = start(cells, hash); ; i = next(cells, i)) {
      Occupant occupant = get(cells, i);
      if (occupant == null || occupant.refersTo(referent)) {
        return occupant;
      }
    }
  }

  /** Returns where this very occupant is, or -1. Touches no other occupant. */
  static int indexOf(@Nullable Occupant[] cells, Occupant occupant) {
    for (int i = start(cells, occupant.hash); ; i = next(cells, i)) {
      Occupant met = cells[i];
      if (met == occupant) {
        return i;
      }
      if (met == null) {
        return -1;
      }
    }
  }

  /** Returns the first null or tombstone on the probe path of a hash. */
  static int vacancy(@Nullable Occupant[] cells, int hash) {
    for (int i = start(cells, hash); ; i = next(cells, i)) {
      Occupant occupant = cells[i];
      if (occupant == null || occupant == TOMBSTONE) {
        return i;
      }
    }
  }

  /** Empties a cell, and returns by how much the number of tombstones changed. */
  static int vacate(@Nullable Occupant[] cells, int index) {
    if (cells[next(cells, index)] != null) {
      set(cells, index, TOMBSTONE);
      return 1;
    }
    int i = previous(cells, index);
    // No probe needs to pass the end of a run, so the run can be cut back to its last occupant.
    set(cells, index, null);
    int change = 0;
    for (; cells[i] == TOMBSTONE; i = previous(cells, i)) {
      set(cells, i, null);
      change--;
    }
    return change;
  }

  /** Returns a new array with the same occupants and no tombstones. */
  static @Nullable Occupant[] rehash(@Nullable Occupant[] cells, int capacity) {
    @Nullable Occupant[] copy = new Occupant[capacity];
    for (Occupant occupant : cells) {
      if (occupant != null && occupant != TOMBSTONE) {
        copy[vacancy(copy, occupant.hash)] = occupant;
      }
    }
    return copy;
  }
}
