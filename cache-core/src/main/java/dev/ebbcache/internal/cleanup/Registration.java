package dev.ebbcache.internal.cleanup;

import dev.ebbcache.cleanup.Cleanup;
import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.drain.Task;
import java.lang.ref.PhantomReference;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * One owner's action: the phantom reference, the user's handle and the worker's task in 48 bytes.
 *
 * <p>Closing does not clear the reference, which is a native call on JDK 17. A closed registration
 * is nearly always garbage before its owner, and is ignored if it does get enqueued.
 */
final class Registration extends PhantomReference<Object> implements Cleanup, Reclaimable, Task {
  // Unlike a VarHandle, an updater links nothing at its first use, which may be in a full heap.
  private static final AtomicReferenceFieldUpdater<Registration, Object> STATE =
      AtomicReferenceFieldUpdater.newUpdater(Registration.class, Object.class, "state");

  private final Registry registry;

  /**
   * In order: the action, or a {@link HeldAction} around it; the {@link Thread} that is running it;
   * null. An action that is itself a thread is always wrapped.
   */
  private volatile @Nullable Object state;

  private @Nullable Task next;
  private boolean submitted;

  /** The place in the table. The slot is guarded by that stripe's lock. */
  byte stripe;

  int slot;

  Registration(Object owner, Registry registry, Runnable action) {
    super(owner, registry.lane().queue());
    this.registry = registry;
    STATE.lazySet(this, action);
  }

  Registry registry() {
    return registry;
  }

  /** Replaces the action before the registration is shared. */
  void initialize(HeldAction held) {
    STATE.lazySet(this, held);
  }

  /** Disarms a registration that failed, as the collector may enqueue it all the same. */
  void discard() {
    state = null;
  }

  @Override
  public void close() {
    // Nothing may allocate before the claim: a collection there could find the owner dead.
    Runnable action = bareAction();
    if (action != null && claim(action)) {
      runClaimed(action, null);
    } else if (state instanceof HeldAction held) {
      ExplicitClose.close(held);
    }
  }

  @Override
  public Cleanup registerChild(Object owner, long bytes, Runnable action) {
    return registry.registerHeld(owner, bytes, action, this).registration();
  }

  /** Returns the held form of the action, which it takes on with its first child at the latest. */
  HeldAction asParent() {
    Runnable action = bareAction();
    if (action != null) {
      STATE.compareAndSet(this, action, new HeldAction(this, action, 0, null, null));
    }
    if (state instanceof HeldAction held) {
      return held;
    }
    throw HeldAction.parentHasEnded(registry);
  }

  @Override
  public void unlink() {
    if (!submitted && state != null) {
      submitted = true;
      registry.lane().submit(this);
    }
  }

  /** The owner has died. A close that comes before the claim still wins, and is no leak. */
  @Override
  public void run() {
    Runnable action = bareAction();
    if (action != null && claim(action)) {
      runAbandoned(action);
    } else if (state instanceof HeldAction held) {
      held.ownerDied();
    }
  }

  private void runAbandoned(Runnable action) {
    registry.countCollected();
    try {
      runClaimed(action, null);
    } finally {
      registry.reportLeak(action, 0, null);
    }
  }

  /** Takes the sole right to run the action, if the state is still the expected one. */
  boolean claim(Object expected) {
    return STATE.compareAndSet(this, expected, Thread.currentThread());
  }

  void runClaimed(Runnable action, @Nullable HeldAction held) {
    try {
      action.run();
    } finally {
      if (held != null) {
        registry.budget().release(held.bytes());
      }
      registry.table().remove(this);
      STATE.lazySet(this, null);
    }
  }

  boolean isClaimed() {
    Object seen = state;
    return seen == null || seen instanceof Thread;
  }

  /** Returns the thread that is running the action now. */
  @Nullable Thread runner() {
    return state instanceof Thread thread ? thread : null;
  }

  private @Nullable Runnable bareAction() {
    Object seen = state;
    return seen instanceof HeldAction || seen instanceof Thread ? null : (Runnable) seen;
  }

  @Override
  public @Nullable Task next() {
    return next;
  }

  @Override
  public void setNext(@Nullable Task task) {
    next = task;
  }

  @Override
  public String toString() {
    return "Cleanup of " + registry.lane().label();
  }
}
