package dev.ebbcache.internal.drain;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Hands the lanes' tasks to worker threads.
 *
 * <p>Lanes take turns, so that a flood in one does not starve another. Workers take one task at a
 * time, so that nothing waits behind a stuck one. The way from submission to execution allocates
 * nothing and uses a plain monitor, because it is needed most when the heap is full; that is also
 * why this is not a {@code ThreadPoolExecutor}. Workers are woken one by one: each wakes the next
 * if it leaves work behind.
 */
final class WorkerPool {
  /** A task that has run this long gets a stand-in. */
  private static final long STALL_NANOS = 200_000_000L;

  /** What one of the watchdog's rounds found. */
  record Inspection(boolean busy, int stuck, boolean saturated, long waitNanos) {
    static final Inspection IDLE = new Inspection(false, 0, false, 0);

    Inspection and(Inspection other) {
      return new Inspection(
          busy || other.busy,
          stuck + other.stuck,
          saturated || other.saturated,
          Math.max(waitNanos, other.waitNanos));
    }
  }

  /** A task that has just passed the slow-task threshold. */
  record SlowTask(FailureLog component, @Nullable Thread thread) {}

  final String role;
  final int cap;
  private final int core;
  private final int capPerLane;
  private final AtomicLong pending = new AtomicLong();
  private final AtomicLong completed = new AtomicLong();

  // Guarded by this. The active list has every queue that is not empty.
  private final List<Worker> workers;
  private @Nullable TaskQueue firstActive;
  private @Nullable TaskQueue lastActive;
  private int activeCount;
  private @Nullable Worker idle;
  private @Nullable Worker waking;
  private int wanted;
  private boolean stopped;

  WorkerPool(String role, int core, int spares) {
    this.role = role;
    this.core = core;
    this.cap = core + spares;
    this.capPerLane = spares == 0 ? cap : cap - 1;
    this.wanted = core;
    this.workers = new ArrayList<>(cap);
  }

  /** Queues a chain of tasks. Returns false if the pool has no thread to run them. */
  boolean submit(TaskQueue queue, Task first, Task last, int count) {
    Worker woken;
    boolean staffed;
    synchronized (this) {
      queue.add(first, last, count);
      pending.setRelease(pending.getPlain() + count);
      if (!queue.active && !stopped) {
        activate(queue);
      }
      woken = claimIdle();
      staffed = !workers.isEmpty();
    }
    Worker.wake(woken);
    return staffed;
  }

  /**
   * Ends the worker's task, if any, and returns its next; null if it must park or has retired.
   *
   * @param crowded whether the worker would rather rest, if another is at work on the same lane
   */
  @Nullable Task next(Worker worker, boolean crowded) {
    Task task = null;
    Worker woken;
    synchronized (this) {
      if (worker.idle) {
        return null; // a spurious wake-up: it is still on the idle stack
      }
      if (worker.source != null) {
        finish(worker.source);
        worker.resting = crowded && worker.source.running > 0;
        worker.source = null;
        worker.task = null;
      }
      if (waking == worker) {
        waking = null;
      }
      if (stopped || workers.size() > wanted) {
        dismiss(worker);
      } else if (worker.resting) {
        return null;
      } else {
        task = assign(worker);
        if (task == null) {
          worker.idle = true;
          worker.nextIdle = idle;
          idle = worker;
          return null;
        }
      }
      woken = claimIdle();
    }
    Worker.wake(woken);
    return task;
  }

  private @Nullable Task assign(Worker worker) {
    for (int turns = activeCount; turns > 0; turns--) {
      TaskQueue queue = firstActive;
      if (queue == null) {
        break;
      }
      long position = queue.taken();
      Task task = queue.running < capPerLane ? start(queue) : null;
      if (queue.size() == 0) {
        deactivateFirst();
      } else if (activeCount > 1) {
        deactivateFirst();
        activate(queue);
      }
      if (task != null) {
        worker.task = task;
        worker.source = queue;
        worker.position = position;
        worker.seen = false;
        worker.reported = false;
        return task;
      }
    }
    return null;
  }

  private @Nullable Task start(TaskQueue queue) {
    Task task = queue.poll();
    if (task != null) {
      queue.running++;
      pending.setRelease(pending.getPlain() - 1);
    }
    return task;
  }

  private void finish(TaskQueue queue) {
    queue.running--;
    completed.setRelease(completed.getPlain() + 1);
  }

  private void activate(TaskQueue queue) {
    if (lastActive == null) {
      firstActive = queue;
    } else {
      lastActive.nextActive = queue;
    }
    lastActive = queue;
    queue.active = true;
    activeCount++;
  }

  private @Nullable TaskQueue deactivateFirst() {
    TaskQueue queue = firstActive;
    if (queue != null) {
      firstActive = queue.nextActive;
      if (firstActive == null) {
        lastActive = null;
      }
      queue.nextActive = null;
      queue.active = false;
      activeCount--;
    }
    return queue;
  }

  /** Takes a worker off the idle stack if there is work, or a retirement, for it. */
  private @Nullable Worker claimIdle() {
    Worker worker = idle;
    boolean needed = firstActive != null || stopped || workers.size() > wanted;
    if (worker == null || waking != null || !needed) {
      return null;
    }
    idle = worker.nextIdle;
    worker.nextIdle = null;
    worker.idle = false;
    waking = worker;
    return worker;
  }

  /** Returns a worker for which a thread must be started, or null if none is missing. */
  synchronized @Nullable Worker hire() {
    boolean missing = workers.size() < core || (workers.size() < wanted && idle == null);
    // Once one core worker has started the rest follow, so the thread count does not depend on
    // load.
    boolean needed = firstActive != null || (!workers.isEmpty() && workers.size() < core);
    if (stopped || !missing || !needed) {
      return null;
    }
    Worker worker = new Worker(this);
    workers.add(worker);
    return worker;
  }

  synchronized void dismiss(Worker worker) {
    worker.retired = true;
    workers.remove(worker);
  }

  /** Times the running tasks, sets the number of workers, and adds newly slow tasks to the list. */
  synchronized Inspection inspect(long now, long slowNanos, List<SlowTask> newlySlow) {
    int running = 0;
    int stalled = 0;
    int stuck = 0;
    for (Worker worker : workers) {
      TaskQueue source = worker.source;
      if (source == null) {
        continue;
      }
      running++;
      if (!worker.seen) {
        worker.seen = true;
        worker.seenAt = now;
      }
      stalled += now - worker.seenAt >= STALL_NANOS ? 1 : 0;
      if (now - worker.seenAt >= slowNanos) {
        stuck++;
        if (!worker.reported) {
          newlySlow.add(new SlowTask(source.failures, worker.thread));
          worker.reported = true;
        }
      }
    }
    wanted = Math.min(cap, core + stalled);
    Worker.wake(claimIdle());
    long waitNanos = 0;
    for (TaskQueue queue = firstActive; queue != null; queue = queue.nextActive) {
      waitNanos = Math.max(waitNanos, queue.measureWait(now));
    }
    boolean waiting = firstActive != null;
    boolean saturated = waiting && stalled >= capPerLane;
    return new Inspection(waiting || running > 0, stuck, saturated, waitNanos);
  }

  /** Returns a test for whether all tasks submitted so far, but the caller's own, have ended. */
  synchronized BooleanSupplier barrier() {
    Map<TaskQueue, Long> ends = new HashMap<>();
    for (TaskQueue queue = firstActive; queue != null; queue = queue.nextActive) {
      ends.put(queue, queue.taken() + queue.size());
    }
    for (Worker worker : workers) {
      if (worker.source != null) {
        ends.putIfAbsent(worker.source, worker.source.taken());
      }
    }
    return () -> hasPassed(ends);
  }

  private synchronized boolean hasPassed(Map<TaskQueue, Long> ends) {
    for (Worker worker : workers) {
      if (worker.source != null
          && worker.thread != Thread.currentThread()
          && worker.position < ends.getOrDefault(worker.source, 0L)) {
        return false;
      }
    }
    return ends.entrySet().stream().allMatch(end -> end.getKey().taken() >= end.getValue());
  }

  synchronized long nextTicket(TaskQueue queue) {
    return queue.nextTicket();
  }

  synchronized boolean hasServed(TaskQueue queue, long ticket) {
    return stopped || queue.taken() >= ticket;
  }

  /** Retires each worker after its task. Waiting tasks stay in their queues. */
  synchronized void stop() {
    stopped = true;
    while (firstActive != null) {
      deactivateFirst();
    }
    Worker.wake(claimIdle());
  }

  /**
   * Runs a queue's waiting tasks on the calling thread, once the pool has stopped. It leaves them
   * to a caller who is already at it, which also keeps a listener that writes from recursing.
   */
  void runOnCaller(TaskQueue queue) {
    for (long left = queue.size(); left > 0; left--) {
      Task task;
      synchronized (this) {
        task = queue.caller != null ? null : start(queue);
        if (task == null) {
          return;
        }
        queue.caller = Thread.currentThread();
        queue.callersTask = task;
      }
      try {
        Worker.run(task, queue);
      } finally {
        synchronized (this) {
          queue.caller = null;
          queue.callersTask = null;
          finish(queue);
        }
      }
    }
  }

  @SuppressWarnings("ReferenceEquality")
  synchronized boolean isRunningOnThisThread(TaskQueue queue, Task task) {
    Thread current = Thread.currentThread();
    for (int i = 0; i < workers.size(); i++) { // an iterator would need memory
      Worker worker = workers.get(i);
      if (worker.task == task && worker.thread == current) {
        return true;
      }
    }
    return queue.callersTask == task && queue.caller == current;
  }

  long pendingCount() {
    return pending.get();
  }

  /** The waiting tasks and the running ones. */
  synchronized long unfinishedCount() {
    return pending.get() + workers.stream().filter(worker -> worker.source != null).count();
  }

  long completedCount() {
    return completed.get();
  }
}
