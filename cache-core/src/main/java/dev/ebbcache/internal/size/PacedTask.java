package dev.ebbcache.internal.size;

import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.drain.LinkedTask;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Background work that may be requested at any rate. It runs at once if it has been idle, and rests
 * after each run; requests made meanwhile are served by one run after the rest. A flush of the
 * drainer cuts the rest short. Runs never overlap, and without requests there are none.
 */
public abstract class PacedTask {
  /** Rests double from this, because a new cache changes fastest. */
  private static final long FIRST_REST_NANOS = 1_000_000;

  /** Each allocation that fails costs the application a full collection. */
  private static final long FULL_HEAP_REST_NANOS = 1_000_000_000;

  private final HousekeepingLane lane;
  private final long longestRestNanos;

  @SuppressWarnings("this-escape") // the trigger is not used before the first request
  private final Trigger trigger = new Trigger(this);

  /** Whether the trigger is queued, running or waiting for its timer. */
  private final AtomicBoolean active = new AtomicBoolean();

  private volatile boolean requested;
  private long restNanos = FIRST_REST_NANOS;

  protected PacedTask(HousekeepingLane lane, long longestRestNanos) {
    this.lane = lane;
    this.longestRestNanos = longestRestNanos;
  }

  /** The work. Not a lambda, whose linking would delay the JVM's first cache. */
  protected abstract void run();

  /** Needs no memory. All calls but the first since the last run only read one field. */
  public final void request() {
    if (!requested) {
      requested = true;
      if (active.compareAndSet(false, true)) {
        lane.submit(trigger);
      }
    }
  }

  private void takeTurn() {
    if (!requested) {
      active.set(false);
      // A request since the first look found the task active, and so submitted nothing.
      if (!requested || !active.compareAndSet(false, true)) {
        return;
      }
    }
    requested = false;
    long rest = restNanos;
    restNanos = Math.min(2 * rest, longestRestNanos);
    try {
      run();
    } catch (OutOfMemoryError e) {
      requested = true;
      rest = FULL_HEAP_REST_NANOS;
    } finally {
      restFor(rest);
    }
  }

  private void restFor(long nanos) {
    try {
      var unused = lane.defer(trigger, nanos);
    } catch (OutOfMemoryError e) {
      active.set(false); // With no timer, it is for the next request to start the task.
      requested = false;
    }
  }

  /** What the drainer holds. It must not keep a cache alive that the application has dropped. */
  private static final class Trigger extends LinkedTask implements Runnable {
    private final WeakReference<PacedTask> task;

    Trigger(PacedTask task) {
      this.task = new WeakReference<>(task);
    }

    @Override
    public void run() {
      PacedTask alive = task.get();
      if (alive != null) {
        alive.takeTurn();
      }
    }
  }
}
