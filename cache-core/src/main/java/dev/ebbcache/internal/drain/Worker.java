package dev.ebbcache.internal.drain;

import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One thread of a pool. The pool's lock guards its fields. */
final class Worker implements Runnable {
  private final WorkerPool pool;

  volatile @Nullable Thread thread;
  @Nullable Worker nextIdle;
  boolean idle;
  boolean retired;

  /** The queue that the running task came from, and its position there. */
  @Nullable TaskQueue source;

  long position;

  /** Whether the watchdog has seen the running task, when it first did, and if it was logged. */
  boolean seen;

  long seenAt;
  boolean reported;

  Worker(WorkerPool pool) {
    this.pool = pool;
  }

  @Override
  public void run() {
    thread = Thread.currentThread();
    while (!retired) {
      if (!runOne() && !retired) {
        LockSupport.park(this);
      }
      // One task's interrupt must neither reach the next nor keep this thread from parking.
      Thread.interrupted();
    }
  }

  /** A method of its own, so that no local variable pins a finished task while the thread parks. */
  private boolean runOne() {
    Task task = pool.next(this);
    TaskQueue from = source;
    if (task == null || from == null) {
      return false;
    }
    run(task, from);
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
