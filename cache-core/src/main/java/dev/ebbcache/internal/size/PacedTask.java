package dev.ebbcache.internal.size;

import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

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

  // In each state but IDLE the trigger is queued, running or waiting for its timer.
  private static final int IDLE = 0;
  private static final int SERVED = 1;
  private static final int REQUESTED = 2;

  private static final Consumer<PacedTask> RUN = PacedTask::run;
  private static final Consumer<PacedTask> REST = PacedTask::rest;

  private final HousekeepingLane lane;
  private final long longestRestNanos;

  @SuppressWarnings("this-escape") // the trigger is not used before the first request
  private final Trigger trigger = new Trigger(this);

  private final AtomicInteger state = new AtomicInteger(IDLE);
  private long restNanos = FIRST_REST_NANOS;
  private boolean starved;

  protected PacedTask(HousekeepingLane lane, long longestRestNanos) {
    this.lane = lane;
    this.longestRestNanos = longestRestNanos;
  }

  /** The work. It is tried again if it runs out of memory. */
  protected abstract void run();

  /** Needs no memory. All calls but the first since the last run only read. */
  public final void request() {
    if (state.get() != REQUESTED && state.getAndSet(REQUESTED) == IDLE) {
      lane.submit(trigger);
    }
  }

  private void takeTurn() {
    if (state.compareAndSet(SERVED, IDLE)) {
      return;
    }
    state.set(SERVED);
    starved = false;
    try {
      if (!LowMemory.attempt(RUN, this)) {
        starved = true;
        state.set(REQUESTED);
      }
    } finally {
      if (!LowMemory.attempt(REST, this)) {
        state.set(IDLE); // With no timer, it is for the next request to start the task.
      }
    }
  }

  private void rest() {
    long nanos = starved ? FULL_HEAP_REST_NANOS : restNanos;
    restNanos = Math.min(2 * restNanos, longestRestNanos);
    var unused = lane.defer(trigger, nanos);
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
