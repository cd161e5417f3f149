package dev.ebbcache.cleanup;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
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
  private static final VarHandle ADDED = counter("added");
  private static final VarHandle REMOVED = counter("removed");

  static final int NO_INDEX = -1;

  /** Chunks of 2 KB: small for a stripe with one registration, and few for one with millions. */
  private static final int CHUNK_SHIFT = 9;

  private static final int CHUNK_SIZE = 1 << CHUNK_SHIFT;
  private static final int CHUNK_MASK = CHUNK_SIZE - 1;

  /** A holder that takes longer than this has probably lost its processor. */
  private static final int SPINS_BEFORE_YIELD = 64;

  // A long, as the JVM would move an int into the gap ahead of the padding.
  volatile long locked;

  // Plain, so that no call, which could run out of stack, comes in the middle of a change.
  private long added;
  private long removed;
  private @Nullable Registration[][] chunks = new Registration[2][];

  private Stripe() {}

  static Stripe create() {
    return new Padded();
  }

  private static VarHandle counter(String name) {
    try {
      return MethodHandles.lookup().findVarHandle(Stripe.class, name, long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(name, e);
    }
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

  /** If this runs out of stack, the caller must store the zero itself. */
  final void unlock() {
    LOCKED.lazySet(this, 0);
  }

  final int size() {
    return (int) (added - removed);
  }

  final Registration get(int index) {
    return requireNonNull(chunks[index >>> CHUNK_SHIFT][index & CHUNK_MASK]);
  }

  final void add(Registration registration) {
    int index = size();
    if ((index & CHUNK_MASK) == 0) {
      ensureChunk(index >>> CHUNK_SHIFT);
    }
    chunks[index >>> CHUNK_SHIFT][index & CHUNK_MASK] = registration;
    registration.index = index;
    added++;
  }

  /** Does nothing if it has been removed. */
  final void remove(Registration registration) {
    int index = registration.index;
    if (index == NO_INDEX) {
      return;
    }
    int last = size() - 1;
    if (index != last) {
      Registration moved = get(last);
      moved.index = index;
      chunks[index >>> CHUNK_SHIFT][index & CHUNK_MASK] = moved;
    }
    chunks[last >>> CHUNK_SHIFT][last & CHUNK_MASK] = null;
    // One empty chunk stays, so that a size that hovers at a boundary allocates nothing.
    int spare = (last >>> CHUNK_SHIFT) + 1;
    if ((last & CHUNK_MASK) == 0 && spare < chunks.length && chunks[spare] != null) {
      chunks[spare] = null;
    }
    registration.index = NO_INDEX;
    removed++;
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
    return (long) ADDED.getVolatile(this);
  }

  /** Needs no lock. */
  final long removedCount() {
    return (long) REMOVED.getVolatile(this);
  }

  /** Keeps the next object in the heap off the lock's cache line. */
  @SuppressWarnings("unused")
  private static final class Padded extends Stripe {
    long q0, q1, q2, q3, q4, q5, q6, q7;
  }
}
