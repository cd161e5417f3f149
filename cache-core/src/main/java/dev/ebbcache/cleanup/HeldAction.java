package dev.ebbcache.cleanup;

import dev.ebbcache.internal.cleanup.Holds;
import dev.ebbcache.internal.drain.LinkedTask;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * An action that runs when the last hold on it is released. Its owner has one, and so has each
 * unfinished child, each use of a guard, and a thread that is closing it.
 *
 * <p>The monitor guards the children. No user code runs under it.
 */
final class HeldAction extends LinkedTask implements Holds {
  private static final AtomicLongFieldUpdater<HeldAction> HOLDS =
      AtomicLongFieldUpdater.newUpdater(HeldAction.class, "holds");

  /** The owner's hold has passed to a closer or a worker. No new child or use may begin. */
  private static final long ENDED = 1;

  /** A thread has begun to close it explicitly. */
  private static final long CLOSED = 2;

  /** That thread still has its hold. */
  private static final long CLOSING = 4;

  private static final long ONE_HOLD = 8;

  /** A constant, as a literal needs memory at its first use. */
  private static final String ACTION = "A cleanup action";

  final Registration registration;
  final long bytes;
  final @Nullable HeldAction parent;
  private final Runnable action;
  private final @Nullable List<StackTraceElement> site;

  /** The number of holds times {@link #ONE_HOLD}, plus the flags below that bit. */
  private volatile long holds = ONE_HOLD;

  /** Compared only with the reading thread, so a stale value does no harm. */
  private @Nullable Thread closer;

  private int unfinishedChildren;
  private @Nullable HeldAction youngestChild;

  // Guarded by the parent's monitor.
  private @Nullable HeldAction olderSibling;
  private @Nullable HeldAction youngerSibling;

  HeldAction(
      Registration registration,
      Runnable action,
      long bytes,
      @Nullable List<StackTraceElement> site,
      @Nullable HeldAction parent) {
    this.registration = registration;
    this.action = action;
    this.bytes = bytes;
    this.site = site;
    this.parent = parent;
  }

  @Override
  public boolean tryHold() {
    return addUnlessEnded(ONE_HOLD);
  }

  @Override
  public boolean takeOwnersHold() {
    return addUnlessEnded(ENDED);
  }

  private boolean addUnlessEnded(long amount) {
    while (true) {
      long seen = holds;
      if ((seen & ENDED) != 0) {
        return false;
      }
      if (HOLDS.compareAndSet(this, seen, seen + amount)) {
        return true;
      }
    }
  }

  @Override
  public boolean release() {
    return HOLDS.addAndGet(this, -ONE_HOLD) < ONE_HOLD;
  }

  /** Makes this thread the closer and gives it a hold, unless there is one or no hold is left. */
  boolean beginClose() {
    while (true) {
      long seen = holds;
      if ((seen & CLOSED) != 0 || seen < ONE_HOLD) {
        return false;
      }
      long withHold = (seen & ENDED) == 0 ? seen : seen + ONE_HOLD;
      if (HOLDS.compareAndSet(this, seen, withHold | ENDED | CLOSED | CLOSING)) {
        closer = Thread.currentThread();
        return true;
      }
    }
  }

  /** Releases the closer's hold, and returns whether it was the last. */
  boolean endClose() {
    closer = null;
    return HOLDS.addAndGet(this, -ONE_HOLD - CLOSING) < ONE_HOLD;
  }

  /** Whether another thread is closing it, or it lacks only a thread to run it. */
  boolean isDueElsewhere() {
    long seen = holds;
    return seen < ONE_HOLD || ((seen & CLOSING) != 0 && !Thread.currentThread().equals(closer));
  }

  @Override
  public boolean isReleased() {
    return holds < ONE_HOLD;
  }

  /** Whether this thread is inside its close or its action, and so must not wait for it. */
  boolean isOnThisThread() {
    Thread current = Thread.currentThread();
    return current.equals(closer) || current.equals(registration.state);
  }

  /** Releases the dead owner's hold and reports the leak, unless a close came first. */
  void ownerDied() {
    if (!takeOwnersHold()) {
      return;
    }
    Registrar registrar = registration.registrar;
    registrar.collected.incrementAndGet();
    try {
      if (release()) {
        run();
      }
    } finally {
      registrar.reportLeak(action, bytes, site);
    }
  }

  /** Called on a worker once the last hold is gone. */
  @Override
  public void run() {
    ExecutorHandoff handoff = registration.registrar.handoff;
    if (handoff == null) {
      runHere();
    } else {
      handoff.offer(this);
    }
  }

  /** Runs the action unless another thread has claimed it. The last hold must be gone. */
  void runHere() {
    if (!registration.claim(this)) {
      return;
    }
    try {
      registration.runClaimed(action, this);
    } finally {
      if (parent != null) {
        parent.childEnded(this);
      }
    }
  }

  @Override
  public void runHereAndLogFailure() {
    try {
      runHere();
    } catch (Throwable failure) {
      registration.registrar.lane.reportFailure(ACTION, failure);
    }
  }

  @Override
  public void runInBackground() {
    registration.registrar.lane.submit(this);
  }

  /** Counts a child that is about to be registered. {@link #childEnded} must follow in the end. */
  synchronized void expectChild() {
    if (!tryHold()) {
      throw parentHasEnded(registration.registrar);
    }
    unfinishedChildren++;
  }

  void checkNotClosed() {
    if ((holds & CLOSED) != 0) {
      throw parentHasEnded(registration.registrar);
    }
  }

  /** Adds a child to the table and to this parent as one step, so that no close can miss it. */
  synchronized void adopt(HeldAction child) {
    checkNotClosed();
    registration.registrar.table.add(child.registration);
    child.olderSibling = youngestChild;
    if (youngestChild != null) {
      youngestChild.youngerSibling = child;
    }
    youngestChild = child;
  }

  /** Hands each child out once, the youngest first. */
  synchronized @Nullable HeldAction takeChild() {
    HeldAction child = youngestChild;
    if (child != null) {
      unlist(child);
    }
    return child;
  }

  synchronized boolean hasUnfinishedChildren() {
    return unfinishedChildren > 0;
  }

  /** Takes note that a child has finished, or with null that an expected one was not registered. */
  void childEnded(@Nullable HeldAction child) {
    boolean last;
    // The hold goes under the monitor: a closer that sees no child left must find its hold gone
    // too, or this action would fall to a worker instead of to the closer.
    synchronized (this) {
      if (child != null) {
        unlist(child);
      }
      unfinishedChildren--;
      last = release();
    }
    if (last) {
      runInBackground(); // The caller asked only for the child.
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private void unlist(HeldAction child) {
    if (child.youngerSibling != null) {
      child.youngerSibling.olderSibling = child.olderSibling;
    } else if (youngestChild == child) {
      youngestChild = child.olderSibling;
    }
    if (child.olderSibling != null) {
      child.olderSibling.youngerSibling = child.youngerSibling;
    }
    child.olderSibling = null;
    child.youngerSibling = null;
  }

  static IllegalStateException parentHasEnded(Registrar registrar) {
    return new IllegalStateException(
        registrar.lane.label()
            + " cannot register a child: the parent was closed, or its owner was collected");
  }
}
