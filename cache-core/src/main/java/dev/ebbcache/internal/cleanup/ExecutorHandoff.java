package dev.ebbcache.internal.cleanup;

import dev.ebbcache.internal.drain.Lane;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Passes actions to the user's executor. One that it rejects must not run on another thread, which
 * may crash a native library, so it stays outstanding and is offered again.
 */
final class ExecutorHandoff {
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private final Lane lane;
  private final Executor executor;

  /** A stack, linked through the actions themselves: the rejection may be a full heap. */
  private @Nullable HeldAction rejected;

  private boolean retryScheduled;

  ExecutorHandoff(Lane lane, Executor executor) {
    this.lane = lane;
    this.executor = executor;
  }

  /** Called on a worker. Returns whether the executor took the action. */
  boolean offer(HeldAction action) {
    try {
      executor.execute(action::runHereAndLogFailure);
      return true;
    } catch (Throwable failure) {
      lane.reportFailure("Passing a cleanup action to the executor", failure);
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
      var unused = lane.schedule(this::retry, RETRY_NANOS);
      retryScheduled = true;
    }
  }

  private void retry() {
    synchronized (this) {
      retryScheduled = false;
    }
    HeldAction action = takeRejected();
    while (action != null && (action.registration().isClaimed() || offer(action))) {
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
