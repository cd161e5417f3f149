package dev.ebbcache.internal.workers;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.Task;
import java.util.Iterator;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;

/** Tasks that wait for their time. The watchdog's thread hands them to their lanes. */
public final class Timers {
  private final long origin = System.nanoTime();
  private final TreeSet<Timer> timers = new TreeSet<>();
  private long serial;
  private boolean stopped;

  /** The watchdog must be woken afterwards. */
  public synchronized Future<?> add(Lane lane, Runnable action, long delayNanos, boolean deferred) {
    Timer timer = new Timer(lane, action, elapsed() + delayNanos, serial++, deferred);
    if (stopped) {
      timer.cancel(false);
    } else {
      timers.add(timer);
    }
    return timer;
  }

  /** Submits the timers that are due. Returns the time to the next one, or Long.MAX_VALUE. */
  synchronized long submitDue() {
    while (!timers.isEmpty()) {
      Timer first = timers.first();
      long left = first.dueAt - elapsed();
      if (left > 0) {
        return left;
      }
      timers.remove(first);
      first.lane.submit(first.task);
    }
    return Long.MAX_VALUE;
  }

  /** Submits the deferred timers, however long they have left. */
  public synchronized void submitDeferred() {
    for (Iterator<Timer> all = timers.iterator(); all.hasNext(); ) {
      Timer timer = all.next();
      if (timer.deferred) {
        all.remove();
        timer.lane.submit(timer.task);
      }
    }
  }

  synchronized void stop() {
    stopped = true;
    while (!timers.isEmpty()) {
      timers.first().cancel(false);
    }
  }

  private synchronized void remove(Timer timer) {
    timers.remove(timer);
  }

  private long elapsed() {
    return System.nanoTime() - origin;
  }

  private final class Timer extends CompletableFuture<Boolean>
      implements Runnable, Comparable<Timer> {
    private final Lane lane;
    private final Runnable action;
    private final long dueAt;
    private final long order;
    private final boolean deferred;
    private final Task task = LinkedTask.of(this);

    Timer(Lane lane, Runnable action, long dueAt, long order, boolean deferred) {
      this.lane = lane;
      this.action = action;
      this.dueAt = dueAt;
      this.order = order;
      this.deferred = deferred;
    }

    @Override
    public void run() {
      // Done before the action runs, so that the action sees no timer pending and sets the next.
      if (complete(true)) {
        action.run();
      }
    }

    /** Completes normally: a CancellationException's stack trace would pin the caller's classes. */
    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
      remove(this);
      return complete(false);
    }

    @Override
    public boolean isCancelled() {
      return !getNow(true);
    }

    @Override
    public int compareTo(Timer other) {
      return dueAt == other.dueAt
          ? Long.compare(order, other.order)
          : Long.compare(dueAt, other.dueAt);
    }
  }
}
