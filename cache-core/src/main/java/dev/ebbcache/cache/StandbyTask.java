package dev.ebbcache.cache;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import java.util.concurrent.atomic.AtomicBoolean;

/** A task made in advance, for when there is no memory to make one. */
final class StandbyTask extends LinkedTask {
  private final Lane lane;
  private final Runnable action;
  private final AtomicBoolean queued = new AtomicBoolean();

  StandbyTask(Lane lane, Runnable action) {
    this.lane = lane;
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
    action.run();
  }
}
