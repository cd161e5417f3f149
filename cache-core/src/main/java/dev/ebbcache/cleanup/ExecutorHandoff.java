package dev.ebbcache.cleanup;

import dev.ebbcache.internal.drain.CleanerLane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes actions to the user's executor. One that it rejects must not run on another thread, which
 * may crash a native library, so it stays outstanding and is offered again.
 */
final class ExecutorHandoff extends LinkedTask {
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** A constant, as a literal needs memory at its first use. */
  private static final String PASSING = "Passing a cleanup action to the executor";

  private static final Consumer<ExecutorHandoff> SET_TIMER = ExecutorHandoff::setTimer;

  private final CleanerLane lane;
  private final Executor executor;
  private final Runnable retry = this::retry;
  private final AtomicLong queued = new AtomicLong();

  /** A stack, linked through the actions themselves: the rejection may be a full heap. */
  private @Nullable HeldAction rejected;

  private boolean retryScheduled;

  ExecutorHandoff(CleanerLane lane, Executor executor) {
    this.lane = lane;
    this.executor = executor;
  }

  /** Called on a worker. Returns whether the executor took the action. */
  boolean offer(HeldAction action) {
    queued.incrementAndGet();
    try {
      executor.execute(
          () -> {
            queued.decrementAndGet();
            action.runHereAndLogFailure();
          });
      return true;
    } catch (Throwable failure) {
      queued.decrementAndGet();
      lane.reportFailure(PASSING, failure);
      if (!(executor instanceof ExecutorService service && service.isShutdown())) {
        keepForRetry(action);
      }
      return false;
    }
  }

  private synchronized void keepForRetry(HeldAction action) {
    action.setNext(rejected);
    rejected = action;
    if (!retryScheduled) {
      retryScheduled = true;
      boolean timed = false;
      try {
        timed = LowMemory.attempt(SET_TIMER, this);
      } finally {
        if (!timed) {
          lane.submit(this);
        }
      }
    }
  }

  private void setTimer() {
    var unused = lane.schedule(retry, RETRY_NANOS);
  }

  /** Stands in for the timer when there is no memory for one. */
  @Override
  public void run() {
    LockSupport.parkNanos(RETRY_NANOS);
    retry();
  }

  /** Returns how many actions the executor has taken and not yet started. */
  long queuedCount() {
    return queued.get();
  }

  private void retry() {
    synchronized (this) {
      retryScheduled = false;
    }
    HeldAction action = takeRejected();
    while (action != null && (action.registration.isClaimed() || offer(action))) {
      action = takeRejected();
    }
  }

  private synchronized @Nullable HeldAction takeRejected() {
    HeldAction action = rejected;
    if (action != null) {
      rejected = (HeldAction) action.next();
      action.setNext(null);
    }
    return action;
  }
}
