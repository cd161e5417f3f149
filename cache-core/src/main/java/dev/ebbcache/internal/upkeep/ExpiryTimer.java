package dev.ebbcache.internal.upkeep;

import com.github.benmanes.caffeine.cache.Scheduler;
import dev.ebbcache.internal.drain.HousekeepingLane;
import java.lang.ref.WeakReference;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Wakes an idle cache when Caffeine expects an entry to expire. It does not keep it alive. */
public final class ExpiryTimer<T> implements Scheduler {
  /** Done, which tells Caffeine that no timer is set. */
  private static final Future<?> NO_TIMER = CompletableFuture.completedFuture(false);

  private final HousekeepingLane housekeeping;
  private final WeakReference<T> table;
  private final Consumer<T> cleanUp;
  private final Runnable expire = this::expire; // Linked now, while there is memory.
  private final StandbyTask<ExpiryTimer<T>> retry;
  private volatile @Nullable Future<?> pending;

  /** The function must not refer to the table. */
  public ExpiryTimer(T table, Consumer<T> cleanUp, HousekeepingLane housekeeping) {
    this.cleanUp = cleanUp;
    this.housekeeping = housekeeping;
    this.table = new WeakReference<>(table);
    this.retry = new StandbyTask<>(housekeeping, this, ExpiryTimer::expire);
    housekeeping.watch(table, this::cancel);
  }

  /** Caffeine's own command is not run: it would expire only a thousand entries a second. */
  @Override
  public Future<?> schedule(Executor executor, Runnable command, long delay, TimeUnit unit) {
    try {
      Future<?> timer = housekeeping.schedule(expire, unit.toNanos(delay));
      pending = timer;
      return timer;
    } catch (OutOfMemoryError e) {
      retry.request(); // Caffeine would log the error, and leave an idle cache with no timer.
      return NO_TIMER;
    }
  }

  private void expire() {
    T alive = table.get();
    try {
      if (alive != null) {
        cleanUp.accept(alive);
      }
    } catch (OutOfMemoryError e) {
      retry.request(); // The next timer has not been set.
    }
  }

  private void cancel() {
    Future<?> timer = pending;
    if (timer != null) {
      timer.cancel(false);
    }
  }
}
