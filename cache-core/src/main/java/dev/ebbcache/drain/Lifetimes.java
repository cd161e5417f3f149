package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.drain.Task;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What an engine keeps reachable for its components, and the ends that it waits for. */
final class Lifetimes {
  private final Set<Object> retained = Collections.newSetFromMap(new IdentityHashMap<>());
  private boolean ended;

  synchronized void retain(Object object) {
    retained.add(object);
  }

  synchronized boolean release(Object object) {
    return retained.remove(object);
  }

  /** See {@link ComponentLane#watch}. */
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

  /** Ends every watch, on the calling thread. */
  void endAll() {
    List<Object> all;
    synchronized (this) {
      ended = true;
      all = new ArrayList<>(retained);
    }
    for (Object object : all) {
      if (object instanceof Watch watch) {
        watch.run();
      }
    }
  }

  private final class Watch extends WeakReference<Object> implements Reclaimable, Task, Runnable {
    private final ComponentLane lane;
    private final Runnable onEnd;
    private @Nullable Task next;

    Watch(ComponentLane lane, Object referent, Runnable onEnd) {
      super(referent, lane.queue());
      this.lane = lane;
      this.onEnd = onEnd;
    }

    @Override
    public void unlink() {
      lane.submit(this);
    }

    @Override
    public void run() {
      if (release(this)) {
        clear();
        onEnd.run();
      }
    }

    @Override
    public @Nullable Task next() {
      return next;
    }

    @Override
    public void setNext(@Nullable Task next) {
      this.next = next;
    }
  }
}
