package dev.ebbcache.cache;

import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.drain.Task;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.SoftReference;
import org.jspecify.annotations.Nullable;

/**
 * One stored value: what Caffeine maps a key to. Every write makes a new one. It is its own task,
 * so that a mass clearing, which happens when the heap is full, needs no memory to be queued.
 */
class Slot<V> extends SoftReference<V> implements Reclaimable, Task {
  /** Being stored, and not yet counted. */
  static final byte NEW = 0;

  /** Being stored over a slot with the very same value, so it is never counted as an insert. */
  static final byte RENEWAL = 1;

  static final byte LIVE = 2;
  static final byte PROTECTED = 3;

  /** Gone for good. The thread that sets this settles the slot's account. */
  static final byte RETIRED = 4;

  private static final VarHandle STATE = findState();

  /** The user's key, or its {@link IdentityKey.Weak}. */
  final Object key;

  final int weight;

  /** These four belong to the {@link ProtectedSet}. */
  short heat;

  @Nullable V pinned;
  @Nullable Slot<V> before;
  @Nullable Slot<V> after;

  private final SlotTable<?, V> table;
  private volatile byte state;
  private @Nullable Task nextTask;

  Slot(SlotTable<?, V> table, Object key, V value, int weight) {
    super(value, table.housekeeping.queue());
    this.table = table;
    this.key = key;
    this.weight = weight;
  }

  final byte state() {
    return state;
  }

  final boolean advance(byte from, byte to) {
    return STATE.compareAndSet(this, from, to);
  }

  /** Returns the state before. */
  final byte retire() {
    byte prior = state;
    while (!advance(prior, RETIRED)) {
      prior = state;
    }
    return prior;
  }

  /** Removal calls the key's {@code hashCode}, which a queue reader must not. */
  @Override
  public final void unlink() {
    table.housekeeping.submit(this);
  }

  @Override
  public final void run() {
    try {
      table.removeCleared(this);
    } catch (OutOfMemoryError e) {
      unlink();
    }
  }

  @Override
  public final @Nullable Task next() {
    return nextTask;
  }

  @Override
  public final void setNext(@Nullable Task next) {
    nextTask = next;
  }

  private static VarHandle findState() {
    try {
      return MethodHandles.lookup().findVarHandle(Slot.class, "state", byte.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Slot.state", e);
    }
  }

  /** The slot of a cache that refreshes, or that gives each entry its own lifetime. */
  static final class Timed<V> extends Slot<V> {
    final long storedAt;
    final long lifetimeNanos;

    Timed(SlotTable<?, V> table, Object key, V value, int weight, long storedAt, long lifetime) {
      super(table, key, value, weight);
      this.storedAt = storedAt;
      this.lifetimeNanos = lifetime;
    }
  }
}
