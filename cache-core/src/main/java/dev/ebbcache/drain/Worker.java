package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Task;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One thread of a pool. The pool's lock guards its fields. */
final class Worker implements Runnable {
  /** Tasks between two looks at the pool's pace. */
  private static final int TASKS_PER_LOOK = 64;

  /** When the pool ends a task this often, more workers only fight over its lock. */
  private static final long CROWDED_NANOS_PER_TASK = 1_000;

  /** Also the longest that a task which then blocks can hold up those behind it. */
  private static final long REST_NANOS = 1_000_000;

  private final WorkerPool pool;

  volatile @Nullable Thread thread;
  boolean idle;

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
  long chargedUntil;
  boolean stalled;
  boolean logged;

  // Used only by this worker's thread.
  boolean resting;
  private int sinceLook;
  private long lookedAt = System.nanoTime();
  private long completedAtLook;

  Worker(WorkerPool pool) {
    this.pool = pool;
  }

  @Override
  public void run() {
    thread = Thread.currentThread();
    while (!gone) {
      if (!runOne() && !gone) {
        pause();
      }
      // One task's interrupt must neither reach the next nor keep this thread from parking.
      Thread.interrupted();
    }
    // A task may have set one, and unlike its thread-locals a thread keeps that when it ends.
    Thread.currentThread().setContextClassLoader(null);
  }

  private void pause() {
    if (resting) {
      LockSupport.parkNanos(this, REST_NANOS);
      resting = false;
    } else {
      LockSupport.park(this);
    }
  }

  private boolean isCrowded(long now) {
    sinceLook++;
    if (sinceLook < TASKS_PER_LOOK) {
      return false;
    }
    long completed = pool.completedCount();
    boolean crowded = now - lookedAt < (completed - completedAtLook) * CROWDED_NANOS_PER_TASK;
    sinceLook = 0;
    lookedAt = now;
    completedAtLook = completed;
    return crowded;
  }

  /** A method of its own, so that no local variable pins a finished task while the thread parks. */
  private boolean runOne() {
    long now = System.nanoTime();
    Task next = pool.next(this, now, isCrowded(now));
    TaskQueue from = source;
    if (next == null || from == null) {
      return false;
    }
    run(next, from);
    return true;
  }

  static void run(Task task, TaskQueue from) {
    try {
      task.run();
    } catch (Throwable failure) {
      from.failures.report(FailureLog.TASK, failure);
    }
  }

  static void wake(@Nullable Worker worker) {
    if (worker != null) {
      LockSupport.unpark(worker.thread);
    }
  }
}
