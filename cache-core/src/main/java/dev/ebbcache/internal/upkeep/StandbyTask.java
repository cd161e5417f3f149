package dev.ebbcache.internal.upkeep;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * A task made in advance, for when there is no memory to make one, and run until it has had enough.
 * It does not keep its target alive, since dropping a cache may be what frees the memory.
 */
public final class StandbyTask<T> extends LinkedTask {
  private static final Consumer<StandbyTask<?>> ACT = StandbyTask::act;

  /**
   * For a timer of the same lane. It acts at once: a {@link #request} that ran out of stack may
   * have left the task marked as queued, and must not silence the timers too.
   */
  public final Runnable trigger = this::actOrRequest;

  private final Lane lane;
  private final WeakReference<T> target;
  private final Consumer<T> action;
  private final AtomicBoolean queued = new AtomicBoolean();

  /** The action must not refer to the target. */
  public StandbyTask(Lane lane, T target, Consumer<T> action) {
    this.lane = lane;
    this.target = new WeakReference<>(target);
    this.action = action;
  }

  /** Has the action start at least once after this call. */
  public void request() {
    if (queued.compareAndSet(false, true)) {
      lane.submit(this);
    }
  }

  @Override
  public void run() {
    queued.set(false);
    actOrRequest();
  }

  private void actOrRequest() {
    if (!LowMemory.attemptOrRest(ACT, this)) {
      request();
    } else if (queued.get()) {
      LowMemory.pause(); // The action may have asked for itself, for lack of memory.
    }
  }

  private void act() {
    T alive = target.get();
    if (alive != null) {
      action.accept(alive);
    }
  }
}
