package dev.ebbcache.map;

import dev.ebbcache.internal.flight.Flight;
import org.jspecify.annotations.Nullable;

/**
 * The state of an entry while a function computes its next value. It is a lock on that key alone:
 * writers wait for it, and readers see the value from before. It holds the key and that value
 * strongly, so the entry cannot be collected under the function.
 */
final class Reservation extends Flight {
  /** The value from before, or null if the key was absent. */
  final @Nullable Object previous;

  private final @Nullable Node previousNode;

  /**
   * Set by the owner when its function is over, with no call: a thread whose stack has overflowed
   * may be unable to make one, and then the next writer releases the key instead.
   */
  volatile boolean ended;

  /** Whether the entry was counted as added. Others read it only after {@link #ended}. */
  boolean counted;

  // For an absent key, the owner and a clear race to set one of these, under this object's monitor.
  private boolean kept;
  private boolean discarded;

  /** Reserves an absent key. */
  Reservation(AbstractWeakMap<?, ?> map, Object key) {
    this(map, key, null, null);
  }

  Reservation(
      AbstractWeakMap<?, ?> map,
      Object key,
      @Nullable Node previousNode,
      @Nullable Object previous) {
    super(map.comparesByIdentity() ? new IdentityName(key) : key);
    this.previousNode = previousNode;
    this.previous = previous;
    map.expectReservations();
  }

  /** Returns the value that a reader sees in a node's state. */
  static @Nullable Object visible(@Nullable Object state) {
    return state instanceof Reservation reservation ? reservation.previous : state;
  }

  /** Lets the owner store its result for an absent key, unless a clear came first. */
  synchronized boolean keepResult() {
    kept = !discarded;
    return kept;
  }

  /** Keeps the owner from storing its result, if the key was absent and it is not too late. */
  synchronized boolean discardResult() {
    discarded = previous == null && !kept;
    return discarded;
  }

  /** Returns once {@code node} has left this state. */
  void awaitRelease(Node node) {
    awaitUnless(() -> ended);
    releaseIfEnded(node);
  }

  /** Does what the owner may have been unable to. Changes nothing if the owner stored a result. */
  void releaseIfEnded(Node node) {
    if (ended) {
      rollBack(node);
    }
  }

  /** Puts back what was there before, and wakes the waiters. Idempotent; allocates nothing. */
  void rollBack(Node node) {
    try {
      if (previousNode == null || previous == null) {
        node.home.table().withdraw(node, this);
      } else {
        node.swap(this, previousNode, previous);
      }
    } finally {
      finish();
    }
  }

  /** Names a key in the report of a cycle. The default toString would call its hashCode. */
  private static final class IdentityName {
    private final Object key;

    IdentityName(Object key) {
      this.key = key;
    }

    @Override
    public String toString() {
      return key.getClass().getName() + "@" + Integer.toHexString(System.identityHashCode(key));
    }
  }
}
