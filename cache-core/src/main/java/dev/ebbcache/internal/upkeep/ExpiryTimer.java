package dev.ebbcache.internal.upkeep;

import com.github.benmanes.caffeine.cache.Scheduler;
import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Wakes an idle cache when Caffeine expects an entry to expire. It does not keep it alive.
 *
 * <p>Caffeine sets the timer in a pass of upkeep, for the entries that the pass knows. A change
 * that finds another thread in a pass is left for the next one, which in an idle cache may never
 * come. So a change that makes no pass of its own is followed up with one.
 */
final class ExpiryTimer implements Scheduler {
  /** Done, which tells Caffeine that no timer is set. */
  private static final Future<?> NO_TIMER = CompletableFuture.completedFuture(false);

  /** Small beside the second by which Caffeine's own timer may be late. */
  private static final long FOLLOW_UP_NANOS = 100_000_000;

  private static final Consumer<ExpiryTimer> SET = ExpiryTimer::set;
  private static final Consumer<ExpiryTimer> SET_FOLLOW_UP = ExpiryTimer::setFollowUp;

  private final HousekeepingLane housekeeping;
  private final StandbyTask<?> expiry;
  private volatile Future<?> pending = NO_TIMER;
  private volatile Future<?> followUp = NO_TIMER;

  /** The thread that last began a pass. Not volatile: a thread looks only for its own id. */
  private long passingThread;

  /** A field, since boxing it for the step would need memory. Guarded by Caffeine's lock. */
  private long delayNanos;

  <T> ExpiryTimer(T table, Consumer<T> cleanUp, HousekeepingLane housekeeping) {
    this.housekeeping = housekeeping;
    this.expiry = new StandbyTask<>(housekeeping, table, cleanUp);
    housekeeping.watch(table, this::cancel);
  }

  /** Caffeine's own command is not run: it would expire only a thousand entries a second. */
  @Override
  public Future<?> schedule(Executor executor, Runnable command, long delay, TimeUnit unit) {
    delayNanos = unit.toNanos(delay);
    if (LowMemory.attempt(SET, this)) {
      return pending;
    }
    expiry.request(); // Caffeine would log the error, and leave an idle cache with no timer.
    return NO_TIMER;
  }

  void beforeChange() {
    if (passingThread == Thread.currentThread().getId()) {
      passingThread = 0;
    }
  }

  void onPass() {
    passingThread = Thread.currentThread().getId();
  }

  void afterChange() {
    if (passingThread != Thread.currentThread().getId()
        && followUp.isDone()
        && !LowMemory.attempt(SET_FOLLOW_UP, this)) {
      expiry.request();
    }
  }

  private void setFollowUp() {
    followUp = housekeeping.defer(expiry.trigger, FOLLOW_UP_NANOS);
  }

  private void set() {
    pending = housekeeping.schedule(expiry.trigger, delayNanos);
  }

  private void cancel() {
    pending.cancel(false);
  }
}
