package dev.ebbcache.internal.cleanup;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * A dense list of registrations in chunks, with its lock. A removal fills its gap with the last
 * one. Collector threads can mark chunks in parallel, which they cannot do with a linked list.
 *
 * <p>The lock is held for a few stores and never while user code runs. It spins because that takes
 * one atomic instruction where a monitor takes two, and because waiting then needs no memory.
 */
class Stripe extends StripePadding {
  private static final AtomicLongFieldUpdater<Stripe> LOCKED =
      AtomicLongFieldUpdater.newUpdater(Stripe.class, "locked");
  private static final AtomicLongFieldUpdater<Stripe> ADDED =
      AtomicLongFieldUpdater.newUpdater(Stripe.class, "added");
  private static final AtomicLongFieldUpdater<Stripe> REMOVED =
      AtomicLongFieldUpdater.newUpdater(Stripe.class, "removed");

  /** Chunks of 2 KB: small for a stripe with one registration, and few for one with millions. */
  private static final int CHUNK_SHIFT = 9;

  private static final int CHUNK_SIZE = 1 << CHUNK_SHIFT;
  private static final int CHUNK_MASK = CHUNK_SIZE - 1;

  /** A holder that takes longer than this has probably lost its processor. */
  private static final int SPINS_BEFORE_YIELD = 64;

  // A long, as the JVM would move an int into the gap ahead of the padding.
  private volatile long locked;
  private volatile long added;
  private volatile long removed;
  private @Nullable Registration[][] chunks = new Registration[2][];

  private Stripe() {}

  static Stripe create() {
    return new Padded();
  }

  final boolean tryLock() {
    return LOCKED.compareAndSet(this, 0, 1);
  }

  @SuppressWarnings("ThreadPriorityCheck")
  final void lock() {
    while (!tryLock()) {
      for (int spins = 0; locked != 0; spins++) {
        if (spins < SPINS_BEFORE_YIELD) {
          Thread.onSpinWait();
        } else {
          Thread.yield();
        }
      }
    }
  }

  final void unlock() {
    LOCKED.lazySet(this, 0);
  }

  final int size() {
    return (int) (added - removed);
  }

  final Registration get(int slot) {
    return requireNonNull(chunks[slot >>> CHUNK_SHIFT][slot & CHUNK_MASK]);
  }

  final void add(Registration registration) {
    int slot = size();
    if ((slot & CHUNK_MASK) == 0) {
      ensureChunk(slot >>> CHUNK_SHIFT);
    }
    registration.slot = slot;
    set(slot, registration);
    ADDED.lazySet(this, added + 1);
  }

  final void remove(Registration registration) {
    int last = size() - 1;
    if (registration.slot != last) {
      Registration moved = get(last);
      moved.slot = registration.slot;
      set(moved.slot, moved);
    }
    set(last, null);
    // One empty chunk stays, so that a size that hovers at a boundary allocates nothing.
    int spare = (last >>> CHUNK_SHIFT) + 1;
    if ((last & CHUNK_MASK) == 0 && spare < chunks.length && chunks[spare] != null) {
      chunks[spare] = null;
    }
    REMOVED.lazySet(this, removed + 1);
  }

  private void set(int slot, @Nullable Registration registration) {
    chunks[slot >>> CHUNK_SHIFT][slot & CHUNK_MASK] = registration;
  }

  private void ensureChunk(int index) {
    if (index == chunks.length) {
      chunks = Arrays.copyOf(chunks, index * 2);
    }
    if (chunks[index] == null) {
      chunks[index] = new Registration[CHUNK_SIZE];
    }
  }

  /** Needs no lock. */
  final long addedCount() {
    return added;
  }

  /** Needs no lock. */
  final long removedCount() {
    return removed;
  }

  /** Keeps the next object in the heap off the lock's cache line. */
  @SuppressWarnings("unused")
  private static final class Padded extends Stripe {
    long q0, q1, q2, q3, q4, q5, q6, q7;
  }
}
