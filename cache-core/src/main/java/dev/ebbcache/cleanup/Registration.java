package dev.ebbcache.cleanup;

import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.drain.Task;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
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

  final Registrar registrar;

  /**
   * Where the action stands:
   *
   * <ol>
   *   <li>Waiting: the action, or a {@link HeldAction} around it. An action that is itself a {@link
   *       Thread} is always wrapped, or it would look like the next state.
   *   <li>Running: the thread that runs it, or this registration if a worker runs it as a task. A
   *       dead owner's registration is often old, and storing a reference to a thread in it would
   *       make G1 scan the objects around it; a reference to itself does not.
   *   <li>Finished: null. Also if registering failed, since the collector may enqueue it anyway.
   * </ol>
   */
  volatile @Nullable Object state;

  private @Nullable Task next;
  private boolean submitted;

  /** The place in the table. The index is guarded by that stripe's lock. */
  byte stripe;

  int index = Stripe.NO_INDEX;

  Registration(Object owner, Registrar registrar, @Nullable Runnable action) {
    super(owner, registrar.queue);
    this.registrar = registrar;
    STATE.lazySet(this, action);
  }

  /**
   * Either enters the table and returns, or disarms itself and throws.
   *
   * @param held the action, if the constructor was given none
   */
  void enlist(Object owner, @Nullable HeldAction held) {
    boolean added = false;
    try {
      if (held != null) {
        STATE.lazySet(this, held);
      }
      if (held == null || held.parent == null) {
        registrar.table.add(this);
      } else {
        held.parent.adopt(held);
      }
      added = true;
      registrar.lane.actionRegistered(owner, registrar.table);
    } catch (StackOverflowError e) {
      if (!added) {
        throw e; // Otherwise the registration stands, and must not seem to have failed.
      }
    } finally {
      if (!added) {
        state = null;
      }
      // Were the owner collected before this, a worker could run an action that is in no table.
      Reference.reachabilityFence(owner);
    }
  }

  @Override
  public void close() {
    if (!closeBare() && state instanceof HeldAction held) {
      ExplicitClose.close(held);
    }
  }

  /** Runs the action if it is not held, and returns whether it did. */
  boolean closeBare() {
    // Nothing may allocate before the claim: a collection there could find the owner dead.
    Runnable action = bareAction();
    if (action == null || !claim(action)) {
      return false;
    }
    runClaimed(action, null);
    return true;
  }

  @Override
  public Cleanup registerChild(Object owner, long bytes, Runnable action) {
    return registrar.registerHeld(owner, bytes, action, this).registration;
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
    throw HeldAction.parentHasEnded(registrar);
  }

  @Override
  public void unlink() {
    if (!leaveIfFinished() && !submitted) {
      registrar.lane.submit(this);
      submitted = true;
    }
  }

  /** Returns whether it has finished, and makes up for a removal that ran out of stack. */
  boolean leaveIfFinished() {
    if (state != null) {
      return false;
    }
    if (index != Stripe.NO_INDEX) {
      registrar.table.remove(this);
    }
    return true;
  }

  /** The owner has died. A close that comes before the claim still wins, and is no leak. */
  @Override
  public void run() {
    Runnable action = bareAction();
    if (action != null && STATE.compareAndSet(this, action, this)) {
      registrar.collected.incrementAndGet();
      try {
        runClaimed(action, null);
      } finally {
        registrar.reportLeak(action, 0, null);
      }
    } else if (state instanceof HeldAction held) {
      held.ownerDied();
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
      try {
        if (held != null) {
          registrar.limit.release(held.bytes);
        }
        registrar.table.remove(this);
        STATE.lazySet(this, null);
      } catch (StackOverflowError e) {
        state = null; // The owner's death, or the registrar's close, does the removal.
      }
    }
  }

  boolean isClaimed() {
    Object seen = state;
    return seen == null || seen instanceof Thread || seen instanceof Registration;
  }

  /** Whether its action is running or about to, other than inside the caller's own close. */
  boolean isUnderWayElsewhere() {
    Object seen = state;
    if (seen instanceof Registration) {
      return !registrar.lane.isRunningOnThisThread(this);
    }
    return seen instanceof HeldAction held
        ? held.isDueElsewhere()
        : seen instanceof Thread runner && !runner.equals(Thread.currentThread());
  }

  private @Nullable Runnable bareAction() {
    Object seen = state;
    return seen instanceof HeldAction || seen instanceof Thread || seen instanceof Registration
        ? null
        : (Runnable) seen;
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
    return "Cleanup of " + registrar.lane.label();
  }
}
