package dev.ebbcache.cache;

import com.github.benmanes.caffeine.cache.Scheduler;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import java.lang.ref.WeakReference;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Wakes an idle cache when Caffeine expects an entry to expire. It does not keep it alive. */
final class ExpiryTimer<T> implements Scheduler {
  private final Lane housekeeping;
  private final WeakReference<T> table;
  private final Consumer<T> cleanUp;
  private volatile @Nullable Future<?> pending;

  /** Stands by for when there is no memory to make a task. */
  private final LinkedTask retry =
      new LinkedTask() {
        @Override
        public void run() {
          retrying.set(false);
          expire();
        }
      };

  private final AtomicBoolean retrying = new AtomicBoolean();

  /** The function must not refer to the table. */
  ExpiryTimer(T table, Consumer<T> cleanUp, Lane housekeeping) {
    this.cleanUp = cleanUp;
    this.housekeeping = housekeeping;
    this.table = new WeakReference<>(table);
    housekeeping.watch(table, this::cancel);
  }

  /** Caffeine's own command is not run: it would expire only a thousand entries a second. */
  @Override
  public Future<?> schedule(Executor executor, Runnable command, long delay, TimeUnit unit) {
    Future<?> timer = housekeeping.schedule(this::expire, unit.toNanos(delay));
    pending = timer;
    return timer;
  }

  private void expire() {
    T alive = table.get();
    try {
      if (alive != null) {
        cleanUp.accept(alive);
      }
    } catch (OutOfMemoryError e) {
      if (retrying.compareAndSet(false, true)) {
        housekeeping.submit(retry); // The next timer has not been set.
      }
    }
  }

  private void cancel() {
    Future<?> timer = pending;
    if (timer != null) {
      timer.cancel(false);
    }
  }
}
