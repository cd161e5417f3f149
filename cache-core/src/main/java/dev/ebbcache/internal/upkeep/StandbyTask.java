package dev.ebbcache.internal.upkeep;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * A task made in advance, for when there is no memory to make one. It does not keep its target
 * alive, since dropping a cache may be what frees the memory.
 */
final class StandbyTask<T> extends LinkedTask {
  /** Each failed attempt costs a full collection, and holds the target during it. */
  private static final long RETRY_NANOS = 100_000_000L;

  private final Lane lane;
  private final WeakReference<T> target;
  private final Consumer<T> action;
  private final AtomicBoolean queued = new AtomicBoolean();

  /** The action must not refer to the target. */
  StandbyTask(Lane lane, T target, Consumer<T> action) {
    this.lane = lane;
    this.target = new WeakReference<>(target);
    this.action = action;
  }

  /** Has the action start at least once after this call. */
  void request() {
    if (queued.compareAndSet(false, true)) {
      lane.submit(this);
    }
  }

  @Override
  public void run() {
    queued.set(false);
    attempt();
    if (queued.get()) {
      LockSupport.parkNanos(RETRY_NANOS);
    }
  }

  private void attempt() {
    T alive = target.get();
    if (alive != null) {
      action.accept(alive);
    }
  }
}
