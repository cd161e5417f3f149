package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Task;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Hands the lanes' tasks to worker threads, in the {@link Scheduler}'s order, and works out how
 * many threads that takes. Its callers tell it the time.
 *
 * <p>Workers take one task at a time, so that nothing waits behind a stuck one. The way from
 * submission to execution allocates nothing and uses a plain monitor, because it is needed most
 * when the heap is full; that is also why this is not a {@code ThreadPoolExecutor}. Workers are
 * woken one by one: each wakes the next if it leaves work behind.
 */
final class WorkerPool {
  static final String HOUSEKEEPER = "housekeeper";

  /** A task that has run this long has stalled, and a lane that waits this long is behind. */
  static final long STALL_NANOS = 200_000_000L;

  /** Between the watchdog's rounds while there are tasks. */
  static final long ROUND_NANOS = 100_000_000L;

  /** The same while there are more tasks than workers. A spare comes within two such rounds. */
  static final long QUICK_ROUND_NANOS = 10_000_000;

  /** Spares that were not needed for this long retire. */
  static final long SPARE_LINGER_NANOS = 1_000_000_000L;

  final String role;
  final int cap;

  /** The flushes under way. Follow-ups are counted only while there is one. */
  final AtomicInteger flushes = new AtomicInteger();

  private final int core;
  private final long workerLifeNanos;
  private final AtomicLong pending = new AtomicLong();
  private final AtomicLong completed = new AtomicLong();

  // Guarded by this.
  private final Scheduler scheduler;
  private final List<Worker> workers = new ArrayList<>();
  private int idleCount;
  private @Nullable Worker waking;
  private boolean stopped;
  private long followUps;

  // Whether, and since when, every round has found a lane that lacks only a thread.
  private boolean shortHanded;
  private long shortHandedSince;

  // The most tasks that have run at once, and since when.
  private int peak;
  private long peakSince;

  // The gap between rounds that the watchdog keeps, and the least needed since its last round.
  private long roundNanos = Long.MAX_VALUE;
  private long neededRoundNanos = Long.MAX_VALUE;

  /** A worker is replaced {@code workerLifeNanos} after it started its first task. */
  WorkerPool(String role, int core, int spares, long workerLifeNanos) {
    this.role = role;
    this.core = core;
    this.cap = core + spares;
    this.workerLifeNanos = workerLifeNanos;
    this.scheduler = new Scheduler(core, spares);
  }

  /** Queues a chain of tasks. Returns whether the watchdog must be woken for them. */
  boolean submit(TaskQueue queue, Task first, Task last, int count) {
    Worker woken;
    boolean overdue;
    synchronized (this) {
      queue.add(first, last, count);
      pending.setRelease(pending.getPlain() + count);
      if (stopped) {
        return false;
      }
      scheduler.enter(queue);
      woken = claimIdle();
      neededRoundNanos = Math.min(neededRoundNanos, roundNanosForLoad());
      overdue = neededRoundNanos < roundNanos;
      roundNanos = Math.min(roundNanos, neededRoundNanos);
    }
    Worker.wake(woken);
    return overdue;
  }

  private long roundNanosForLoad() {
    long tasks = pending.getPlain() + scheduler.runningCount();
    if (tasks > workers.size()) {
      return QUICK_ROUND_NANOS;
    }
    return tasks > 0 || workers.size() > core ? ROUND_NANOS : Long.MAX_VALUE;
  }

  /**
   * Ends the worker's task, if any, and returns its next; null if it must park or has gone.
   *
   * @param crowded whether the worker would rather rest, if another is at work on the same lane
   */
  @Nullable Task next(Worker worker, long now, boolean crowded) {
    Task task = null;
    Worker woken;
    synchronized (this) {
      if (worker.idle) {
        return null; // a spurious wake-up
      }
      TaskQueue source = worker.source;
      if (source != null) {
        charge(worker, source, now);
        scheduler.finish(source, worker.stalled);
        completed.setRelease(completed.getPlain() + 1);
        worker.resting = crowded && source.running > 0;
        worker.stalled = false;
        worker.source = null;
        worker.task = null;
      }
      if (waking == worker) {
        waking = null;
      }
      if (worker.leaving) {
        dismiss(worker);
      } else if (worker.resting) {
        return null;
      } else {
        task = assign(worker, now);
        if (task == null) {
          worker.idle = true;
          idleCount++;
          return null;
        }
      }
      woken = claimIdle();
    }
    Worker.wake(woken);
    return task;
  }

  private void charge(Worker worker, TaskQueue source, long now) {
    if (now - worker.chargedUntil > 0) { // the time was read before the lock was taken
      scheduler.charge(source, now - worker.chargedUntil);
      worker.chargedUntil = now;
    }
  }

  private @Nullable Task assign(Worker worker, long now) {
    TaskQueue queue = scheduler.startNext();
    if (queue == null) {
      return null;
    }
    peak = Math.max(peak, scheduler.runningCount());
    if (!worker.used) {
      worker.used = true;
      worker.usedSince = now;
    }
    worker.source = queue;
    worker.position = queue.taken();
    worker.startedAt = now;
    worker.chargedUntil = now;
    worker.logged = false;
    worker.task = take(queue);
    return worker.task;
  }

  private Task take(TaskQueue queue) {
    pending.setRelease(pending.getPlain() - 1);
    return queue.take();
  }

  /** Picks an idle worker to wake, if there is a task for it and no other is on its way. */
  private @Nullable Worker claimIdle() {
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

  /** One of the watchdog's rounds. Tasks that have run for {@code slowNanos} count as stuck. */
  synchronized Inspection inspect(long now, long slowNanos) {
    Inspection found = new Inspection();
    int stalledBefore = scheduler.stalledCount();
    int staff = 0;
    int free = 0;
    for (Worker worker : workers) {
      if (worker.source != null) {
        timeTask(worker, worker.source, now, slowNanos, found);
      }
      if (!worker.leaving) {
        checkAge(worker, now, found);
        staff++;
        free += worker.source == null ? 1 : 0;
      }
    }
    timeQueues(now, found);
    found.vacancies = vacancies(staff, free, scheduler.stalledCount() - stalledBefore, now);
    retireSpares(staff, now);
    Worker.wake(claimIdle());
    // What was needed since the last round counts too, or each short burst would wake the watchdog.
    roundNanos = Math.min(neededRoundNanos, roundNanosForLoad());
    neededRoundNanos = Long.MAX_VALUE;
    found.untilNextRound = Math.min(found.untilNextRound, roundNanos);
    return found;
  }

  private void timeTask(
      Worker worker, TaskQueue source, long now, long slowNanos, Inspection found) {
    charge(worker, source, now);
    if (now - worker.startedAt >= STALL_NANOS && !worker.stalled) {
      worker.stalled = true;
      scheduler.stall(source);
    }
    if (now - worker.startedAt >= slowNanos) {
      found.stuck++;
      if (!worker.logged) {
        found.newlySlow.add(new Inspection.SlowTask(source.failures, worker.thread));
        worker.logged = true;
      }
    }
  }

  private void timeQueues(long now, Inspection found) {
    for (TaskQueue queue : scheduler.waitingQueues()) {
      long waitNanos = queue.measureWait(now);
      found.waitNanos = Math.max(found.waitNanos, waitNanos);
      if (waitNanos >= STALL_NANOS && queue.isNewlyPaced()) {
        found.newlyPaced.add(queue);
      }
    }
    // On a busy machine Ebb's own first tasks load classes for long enough to stall. That passes.
    if (scheduler.isSaturated() && (!role.equals(HOUSEKEEPER) || found.stuck > 0)) {
      for (Worker worker : workers) {
        TaskQueue source = worker.stalled ? worker.source : null;
        if (source != null && !found.saturatedBy.contains(source.failures)) {
          found.saturatedBy.add(source.failures);
        }
      }
    }
  }

  /** Picks one worker a round for replacement. A stalled one could not leave, so it is skipped. */
  private void checkAge(Worker worker, long now, Inspection found) {
    if (!worker.used || worker.stalled) {
      return;
    }
    long left = workerLifeNanos - Math.max(0, now - worker.usedSince);
    if (left <= 0 && found.worn == null) {
      found.worn = worker;
      worker.usedSince = now; // if no new thread can be had, the next attempt is a life away
    }
    found.untilNextRound = Math.min(found.untilNextRound, Math.max(left, QUICK_ROUND_NANOS));
  }

  private int vacancies(int staff, int free, int newlyStalled, long now) {
    if (staff < core) {
      // The core workers start together, so that the number of threads does not depend on load.
      return !stopped && (staff > 0 || scheduler.hasWaitingTasks()) ? core - staff : 0;
    }
    int ready = free == 0 ? scheduler.countReady(cap - staff) : 0;
    if (!shortHanded) {
      shortHandedSince = now;
    }
    shortHanded = ready > 0;
    // Stand-ins come at once, or a stalled lane would take the other lanes' threads meanwhile.
    int standIns = scheduler.hasWaitingTasks() ? Math.min(newlyStalled - free, cap - staff) : 0;
    return Math.max(standIns, now - shortHandedSince >= QUICK_ROUND_NANOS ? ready : 0);
  }

  private void retireSpares(int staff, long now) {
    if (staff > core && now - peakSince < SPARE_LINGER_NANOS) {
      return;
    }
    int surplus = staff - Math.max(peak, core + scheduler.stalledCount());
    for (Worker worker : workers) {
      if (surplus > 0 && worker.idle) {
        retire(worker);
        surplus--;
      }
    }
    peak = scheduler.runningCount();
    peakSince = now;
  }

  /** Returns a count of the tasks submitted so far, but the caller's own, that have yet to end. */
  synchronized LongSupplier barrier() {
    Map<TaskQueue, Long> ends = new HashMap<>();
    for (TaskQueue queue : scheduler.waitingQueues()) {
      ends.put(queue, queue.taken() + queue.size());
    }
    for (Worker worker : workers) {
      if (worker.source != null) {
        ends.putIfAbsent(worker.source, worker.source.taken());
      }
    }
    return () -> countBefore(ends);
  }

  private synchronized long countBefore(Map<TaskQueue, Long> ends) {
    long count = 0;
    for (Worker worker : workers) {
      if (worker.source != null
          && worker.thread != Thread.currentThread()
          && worker.position < ends.getOrDefault(worker.source, 0L)) {
        count++;
      }
    }
    for (Map.Entry<TaskQueue, Long> end : ends.entrySet()) {
      count += Math.max(0, end.getValue() - end.getKey().taken());
    }
    return count;
  }

  /** To be called after a submission to any pool. Counts it if one of these workers made it. */
  void noteFollowUp() {
    if (flushes.get() > 0) {
      synchronized (this) {
        for (int i = 0; i < workers.size(); i++) { // an iterator would need memory
          followUps += workers.get(i).thread == Thread.currentThread() ? 1 : 0;
        }
      }
    }
  }

  synchronized long followUpCount() {
    return followUps;
  }

  /** Returns the waiting tasks of a type. They stay in their queues. */
  synchronized <T extends Task> List<T> waitingTasks(Class<T> type) {
    List<T> found = new ArrayList<>();
    for (TaskQueue queue : scheduler.waitingQueues()) {
      for (Task task = queue.peek(); task != null; task = task.next()) {
        if (type.isInstance(task)) {
          found.add(type.cast(task));
        }
      }
    }
    return found;
  }

  synchronized long nextTicket(TaskQueue queue, int limit) {
    return queue.nextTicket(limit);
  }

  synchronized boolean hasServed(TaskQueue queue, long ticket) {
    return stopped || queue.taken() >= ticket;
  }

  synchronized long taskNanos(TaskQueue queue) {
    return queue.taskNanos;
  }

  /** Retires each worker after its task. Waiting tasks stay in their queues. */
  synchronized void stop() {
    stopped = true;
    scheduler.clear();
    for (int i = 0; i < workers.size(); i++) { // an iterator would need memory
      retire(workers.get(i));
    }
  }

  /**
   * Runs a queue's waiting tasks on the calling thread, once the pool has stopped. It leaves them
   * to a caller who is already at it, which also keeps a listener that writes from recursing.
   */
  void runOnCaller(TaskQueue queue) {
    for (int left = queue.size(); left > 0; left--) {
      Task task;
      synchronized (this) {
        if (!stopped || queue.caller != null || queue.size() == 0) {
          return;
        }
        task = take(queue);
        queue.caller = Thread.currentThread();
        queue.callersTask = task;
      }
      try {
        Worker.run(task, queue);
      } finally {
        synchronized (this) {
          queue.caller = null;
          queue.callersTask = null;
          completed.setRelease(completed.getPlain() + 1);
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

  long completedCount() {
    return completed.get();
  }
}
