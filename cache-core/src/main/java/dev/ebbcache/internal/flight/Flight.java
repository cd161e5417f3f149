package dev.ebbcache.internal.flight;

import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Work in progress on one key, such as a load or a compute function, that other threads can wait
 * for. A subclass adds the outcome: what is written before {@link #finish} is visible after {@link
 * #await}.
 *
 * <p>Work that nobody waits for costs this object and one atomic write. Waiting parks, so it holds
 * no monitor and pins no carrier thread.
 */
public class Flight {
  private static final AtomicReferenceFieldUpdater<Flight, Waiter> WAITERS =
      AtomicReferenceFieldUpdater.newUpdater(Flight.class, Waiter.class, "waiters");
  private static final Waiter FINISHED = new Waiter(null, null);

  /** Rare enough that thousands of waiters cost nothing to speak of. */
  private static final long RECHECK_NANOS = 1_000_000_000;

  private final Object key;
  private volatile @Nullable Thread owner;
  private volatile @Nullable Waiter waiters;

  /**
   * Begins work that the calling thread owns.
   *
   * @param key names the work when a cycle is reported; only its {@code toString} is called
   */
  public Flight(Object key) {
    this.key = key;
    this.owner = Thread.currentThread();
  }

  /** Returns the key that the work is for. */
  public final Object key() {
    return key;
  }

  /** Returns the thread that is doing the work, or null if none is known or it has finished. */
  public final @Nullable Thread owner() {
    return owner;
  }

  /** Says that the work goes on elsewhere, so that its former owner may wait for it. */
  public final void disown() {
    owner = null;
  }

  /** Makes the calling thread the owner of unfinished work that has none. */
  public final void adopt() {
    owner = Thread.currentThread();
  }

  /** Returns whether {@link #finish} has been called. */
  public final boolean isFinished() {
    return waiters == FINISHED;
  }

  /** Ends the work and wakes its waiters. Idempotent, and allocates nothing: call it in finally. */
  public final void finish() {
    owner = null;
    for (Waiter waiter = WAITERS.getAndSet(this, FINISHED); waiter != null; waiter = waiter.next) {
      LockSupport.unpark(waiter.thread);
    }
  }

  /**
   * Waits until the work has finished. Like entering a monitor, it is not ended by an interrupt,
   * and it leaves the interrupt status set.
   *
   * @throws IllegalStateException naming the keys, if the work is the caller's own or waits,
   *     through any number of threads and components, for work of the caller
   */
  public final void await() {
    awaitUnless(null);
  }

  /**
   * Like {@link #await}, but also returns once {@code ended} holds, which it looks at now and then.
   * That is for an owner that has too little stack left to call {@link #finish}.
   */
  protected final void awaitUnless(@Nullable BooleanSupplier ended) {
    if (isFinished() || (ended != null && ended.getAsBoolean())) {
      return;
    }
    boolean interrupted = false;
    try {
      WaitGraph.enter(this);
      enlist();
      while (!isFinished()) {
        if (ended == null) {
          LockSupport.park(this);
        } else if (ended.getAsBoolean()) {
          return;
        } else {
          LockSupport.parkNanos(this, RECHECK_NANOS);
        }
        interrupted |= Thread.interrupted();
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
      WaitGraph.leave();
    }
  }

  /**
   * Returns the unfinished work that the owner began inside this work, outermost first. It only
   * makes the report of a cycle complete, so it may be slow, and by default it is empty.
   */
  protected List<? extends Flight> nested() {
    return List.of();
  }

  private void enlist() {
    Waiter head = waiters;
    while (head != FINISHED
        && !WAITERS.compareAndSet(this, head, new Waiter(Thread.currentThread(), head))) {
      head = waiters;
    }
  }

  private static final class Waiter {
    final @Nullable Thread thread;
    final @Nullable Waiter next;

    Waiter(@Nullable Thread thread, @Nullable Waiter next) {
      this.thread = thread;
      this.next = next;
    }
  }
}
