package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.workers.FailureLog;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;

/** What a drainer keeps reachable for its components, and the ends that it waits for. */
final class Lifetimes {
  private final Set<Object> retained = Collections.newSetFromMap(new IdentityHashMap<>());
  private boolean ended;

  synchronized void retain(Object object) {
    retained.add(object);
  }

  synchronized boolean release(Object object) {
    return retained.remove(object);
  }

  /** Runs {@code onEnd} once: when the referent is collected, at the close, or by the result. */
  Runnable watch(ComponentLane lane, Object referent, Runnable onEnd) {
    Watch watch = new Watch(lane, referent, onEnd);
    boolean late;
    synchronized (this) {
      retained.add(watch);
      late = ended;
    }
    if (late) {
      watch.run();
    }
    return watch;
  }

  /** Ends every watch, on the calling thread. What one throws is its own component's failure. */
  void endAll() {
    List<Object> all;
    synchronized (this) {
      ended = true;
      all = new ArrayList<>(retained);
    }
    for (Object object : all) {
      if (object instanceof Watch watch) {
        try {
          watch.run();
        } catch (Throwable e) {
          watch.lane.reportFailure(FailureLog.CLOSING, e);
        }
      }
    }
  }

  private final class Watch extends WeakReference<Object> implements Reclaimable, Runnable {
    private final ComponentLane lane;
    private final Runnable onEnd;
    private final Task task = LinkedTask.of(this);

    Watch(ComponentLane lane, Object referent, Runnable onEnd) {
      super(referent, lane.queue());
      this.lane = lane;
      this.onEnd = onEnd;
    }

    @Override
    public void unlink() {
      lane.submit(task);
    }

    @Override
    public void run() {
      if (release(this)) {
        clear();
        onEnd.run();
      }
    }
  }
}
