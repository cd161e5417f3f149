package dev.ebbcache.internal.workers;

import dev.ebbcache.internal.drain.Task;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One thread of a pool, and the books on its task. The pool's lock guards its fields. */
final class Worker implements Runnable {
  /** Tasks between two looks at the pool's pace. */
  private static final int TASKS_PER_LOOK = 64;

  /** When the pool ends a task this often, more workers only fight over its lock, and so rest. */
  private static final long CROWDED_NANOS_PER_TASK = 1_000;

  /** Also the longest that a task which then blocks can hold up those behind it. */
  private static final long REST_NANOS = 1_000_000;

  /** Between two tasks whose processor time is measured, which takes two system calls. */
  private static final long METERING_GAP_NANOS = 1_000_000;

  private final WorkerPool pool;

  volatile @Nullable Thread thread;
  boolean idle;
  boolean resting;

  /** Whether it is to take no further task, and whether it has then left the pool. */
  boolean leaving;

  boolean gone;

  /** Whether it has run a task, and when it started its first. */
  boolean used;

  long usedSince;

  // The running task, the queue that it came from, and its position there.
  @Nullable Task task;
  @Nullable TaskQueue source;
  long position;
  long startedAt;
  boolean stalled;
  boolean logged;
  private long chargedUntil;

  // Whether the task's processor time is measured, when the last such task started, and the result.
  private boolean metered;
  private long meteredAt;
  long cpuNanos;

  private int sinceLook;
  private long lookedAt;
  private long completedAtLook;

  Worker(WorkerPool pool) {
    this.pool = pool;
  }

  @Override
  public void run() {
    thread = Thread.currentThread();
    while (!gone) {
      if (!runOne() && !gone) {
        if (resting) {
          LockSupport.parkNanos(this, REST_NANOS);
        } else {
          LockSupport.park(this);
        }
      }
      // One task's interrupt must neither reach the next nor keep this thread from parking.
      Thread.interrupted();
    }
    // A task may have set one, and unlike its thread-locals a thread keeps that when it ends.
    Thread.currentThread().setContextClassLoader(null);
  }

  /** A method of its own, so that no local variable pins a finished task while the thread parks. */
  private boolean runOne() {
    Task next = pool.next(this, System.nanoTime());
    TaskQueue from = source;
    if (next == null || from == null) {
      return false;
    }
    long before = metered ? CpuClock.read() : 0;
    from.run(next);
    cpuNanos = before > 0 ? CpuClock.read() - before : 0;
    return true;
  }

  Task takeTask(TaskQueue queue, long now) {
    if (!used) {
      used = true;
      usedSince = now;
      meteredAt = now;
      lookedAt = now;
      completedAtLook = pool.completed;
    }
    source = queue;
    position = queue.taken;
    startedAt = now;
    chargedUntil = now;
    logged = false;
    pool.scheduler.noteUse(queue, now);
    metered = Scheduler.isBehind(queue) && now - meteredAt >= METERING_GAP_NANOS;
    if (metered) {
      meteredAt = now;
    }
    task = queue.take();
    return task;
  }

  /** Books the time that the task has run for since the last call. */
  void charge(TaskQueue queue, long now) {
    if (now - chargedUntil > 0) { // the time was read before the lock was taken
      pool.scheduler.charge(queue, now - chargedUntil);
      chargedUntil = now;
    }
  }

  void endTask(long now) {
    TaskQueue queue = source;
    resting = false;
    if (queue != null) {
      charge(queue, now);
      if (metered) {
        pool.scheduler.judge(queue, cpuNanos, now - startedAt);
      }
      pool.scheduler.finish(queue, stalled);
      pool.completed++;
      resting = isCrowded(now) && queue.running > 0;
      stalled = false;
      source = null;
      task = null;
    }
  }

  private boolean isCrowded(long now) {
    if (++sinceLook < TASKS_PER_LOOK) {
      return false;
    }
    boolean crowded = now - lookedAt < (pool.completed - completedAtLook) * CROWDED_NANOS_PER_TASK;
    sinceLook = 0;
    lookedAt = now;
    completedAtLook = pool.completed;
    return crowded;
  }

  static void wake(@Nullable Worker worker) {
    if (worker != null) {
      LockSupport.unpark(worker.thread);
    }
  }
}
