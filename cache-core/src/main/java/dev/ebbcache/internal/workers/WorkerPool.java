package dev.ebbcache.internal.workers;

import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Hands tasks to worker threads, in the {@link Scheduler}'s order. Its lock also guards its
 * scheduler, staffing, queues and workers. Its callers tell it the time.
 *
 * <p>Workers take one task at a time, so that nothing waits behind a stuck one. The way from
 * submission to execution allocates nothing, not even an iterator, and uses a plain monitor,
 * because it is needed most when the heap is full; that is also why this is not a {@code
 * ThreadPoolExecutor}. Workers are woken one by one: each wakes the next if it leaves work behind.
 */
public final class WorkerPool {
  static {
    // Both are first used with a task in hand, which a failure to load them would lose.
    LowMemory.initialize(MethodHandles.lookup(), Worker.class, CpuClock.class);
  }

  /** The flushes under way. Follow-ups are counted only while there is one. */
  public final AtomicInteger flushes = new AtomicInteger();

  final String role;
  final Scheduler scheduler;
  final Staffing staffing;
  final List<Worker> workers = new ArrayList<>();
  long pending;
  long completed;
  boolean stopped;

  private int idleCount;
  private @Nullable Worker waking;
  private long followUps;

  /** The role goes into thread names. A pool without callbacks runs only Ebb's own tasks. */
  public WorkerPool(String role, int core, int spares, int processors, boolean runsCallbacks) {
    this.role = role;
    this.scheduler = new Scheduler(core, spares, processors);
    this.staffing = new Staffing(this, runsCallbacks);
  }

  /** Queues a chain of tasks. Returns whether the watchdog must be woken for them. */
  boolean submit(TaskQueue queue, Task first, Task last, int count) {
    Worker woken;
    boolean overdue;
    synchronized (this) {
      queue.add(first, last, count);
      if (stopped) {
        return false;
      }
      scheduler.enter(queue);
      woken = claimIdle();
      overdue = staffing.needsEarlierRound();
    }
    Worker.wake(woken);
    return overdue;
  }

  /** Ends the worker's task, if any, and returns its next; null if it must park or has gone. */
  @Nullable Task next(Worker worker, long now) {
    Task task = null;
    Worker woken;
    synchronized (this) {
      if (worker.idle) {
        return null; // a spurious wake-up
      }
      worker.endTask(now);
      if (waking == worker) {
        waking = null;
      }
      if (worker.leaving) {
        dismiss(worker);
      } else if (worker.resting) {
        return null;
      } else {
        TaskQueue queue = scheduler.startNext();
        if (queue == null) {
          worker.idle = true;
          idleCount++;
          return null;
        }
        staffing.noteStart();
        task = worker.takeTask(queue, now);
      }
      woken = claimIdle();
    }
    Worker.wake(woken);
    return task;
  }

  /** Picks an idle worker to wake, if there is a task for it and no other is on its way. */
  @Nullable Worker claimIdle() {
    if (idleCount == 0 || waking != null || scheduler.countReady(1) == 0) {
      return null;
    }
    int index = 0;
    while (!workers.get(index).idle) {
      index++;
    }
    Worker worker = workers.get(index);
    worker.idle = false;
    idleCount--;
    waking = worker;
    return worker;
  }

  /** Adds a worker, for which the caller must start a thread or else {@link #dismiss} it. */
  synchronized Worker hire() {
    Worker worker = new Worker(this);
    worker.leaving = stopped;
    workers.add(worker);
    return worker;
  }

  synchronized void dismiss(Worker worker) {
    worker.gone = true;
    workers.remove(worker);
  }

  /** Lets a worker go once it has ended its task. */
  synchronized void retire(Worker worker) {
    worker.leaving = true;
    if (worker.idle) {
      worker.idle = false;
      idleCount--;
      Worker.wake(worker);
    }
  }

  /** Retires each worker after its task. Waiting tasks stay in their queues. */
  public synchronized void stop() {
    stopped = true;
    scheduler.clear();
    for (int i = 0; i < workers.size(); i++) {
      retire(workers.get(i));
    }
  }

  synchronized @Nullable Worker currentWorker() {
    for (int i = 0; i < workers.size(); i++) {
      if (workers.get(i).thread == Thread.currentThread()) {
        return workers.get(i);
      }
    }
    return null;
  }

  /** To be called after a submission to any pool. Counts it if one of these workers made it. */
  public void noteFollowUp() {
    if (flushes.get() > 0) {
      synchronized (this) {
        followUps += currentWorker() == null ? 0 : 1;
      }
    }
  }

  /** Returns the waiting tasks of a type. They stay in their queues. */
  public synchronized <T extends Task> List<T> waitingTasks(Class<T> type) {
    List<T> found = new ArrayList<>();
    for (TaskQueue queue : scheduler.waitingQueues()) {
      for (Task task = queue.head; task != null; task = task.next()) {
        if (type.isInstance(task)) {
          found.add(type.cast(task));
        }
      }
    }
    return found;
  }

  public synchronized long followUpCount() {
    return followUps;
  }

  public synchronized long pendingCount() {
    return pending;
  }

  public synchronized long completedCount() {
    return completed;
  }
}
