package dev.ebbcache.internal.upkeep;

import com.github.benmanes.caffeine.cache.Scheduler;
import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Wakes an idle cache when Caffeine expects an entry to expire. It does not keep it alive. */
public final class ExpiryTimer implements Scheduler {
  /** Done, which tells Caffeine that no timer is set. */
  private static final Future<?> NO_TIMER = CompletableFuture.completedFuture(false);

  private static final Consumer<ExpiryTimer> SET = ExpiryTimer::set;

  private final HousekeepingLane housekeeping;
  private final StandbyTask<?> expiry;
  private volatile Future<?> pending = NO_TIMER;

  /** A field, since boxing it for the step would need memory. Guarded by Caffeine's lock. */
  private long delayNanos;

  /** The function must not refer to the table. */
  public <T> ExpiryTimer(T table, Consumer<T> cleanUp, HousekeepingLane housekeeping) {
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

  private void set() {
    pending = housekeeping.schedule(expiry.trigger, delayNanos);
  }

  private void cancel() {
    pending.cancel(false);
  }
}
