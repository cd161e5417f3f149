package dev.ebbcache.internal.workers;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.lowmemory.Pause;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * One component's waiting tasks, oldest first, and its pool's books on it. The pool's lock guards
 * all that is not volatile. Every field counts: an empty map must stay under 500 bytes.
 */
public final class TaskQueue {
  /** Tasks that must start for each paced write: more than one, so that the queue shrinks. */
  private static final int TASKS_PER_WRITE = 2;

  private static final AtomicIntegerFieldUpdater<TaskQueue> SIZE =
      AtomicIntegerFieldUpdater.newUpdater(TaskQueue.class, "size");

  public final WorkerPool pool;
  public final FailureLog failures;

  // The scheduler's books.
  @Nullable TaskQueue nextInRing;
  int running;
  int stalled;
  long virtualNanos;
  long taskNanos;
  byte reviewsWaited;
  boolean computes;

  @Nullable Task head;

  /** How many tasks have ever left the queue; also the position of the one at its head. */
  long taken;

  private @Nullable Task tail;
  private volatile int size;

  /** The value of {@link #taken} that the latest paced writer waits for. */
  private long ticket;

  // After the pool has stopped: the one writer that is running a task, and that task.
  private @Nullable Thread caller;
  private @Nullable Task callersTask;

  // Since the queue was last empty: whether a writer has had to wait, and whether the log said so.
  private boolean paced;
  private boolean logged;

  // A time stamp would make every task larger, so one waiting task at a time is timed.
  private int untilTimedTask;
  private long timedSince;
  private int lastWaitMillis = -1;

  public TaskQueue(WorkerPool pool, FailureLog failures) {
    this.pool = pool;
    this.failures = failures;
  }

  void add(Task first, Task last, int count) {
    if (tail == null) {
      head = first;
    } else {
      tail.setNext(first);
    }
    tail = last;
    pool.pending += count;
    SIZE.lazySet(this, size + count);
  }

  /** Removes the oldest task, of which there must be one. */
  Task take() {
    Task task = requireNonNull(head);
    head = task.next();
    task.setNext(null);
    if (head == null) {
      tail = null;
      lastWaitMillis = -1;
      paced = false;
      logged = false;
    }
    taken++;
    pool.pending--;
    untilTimedTask = Math.max(0, untilTimedTask - 1);
    SIZE.lazySet(this, size - 1);
    return task;
  }

  /** Never throws. */
  public void run(Task task) {
    try {
      task.run();
    } catch (Throwable failure) {
      failures.report(FailureLog.TASK, failure);
    }
  }

  /**
   * Runs the waiting tasks on the calling thread, once the pool has stopped. It leaves them to a
   * caller who is already at it, which also keeps a listener that writes from recursing.
   */
  public void runOnCaller() {
    for (int left = size; left > 0; left--) {
      Task task;
      synchronized (pool) {
        if (!pool.stopped || caller != null || size == 0) {
          return;
        }
        task = take();
        caller = Thread.currentThread();
        callersTask = task;
      }
      try {
        run(task);
      } finally {
        synchronized (pool) {
          caller = null;
          callersTask = null;
          pool.completed++;
        }
      }
    }
  }

  @SuppressWarnings("ReferenceEquality")
  public boolean isRunningOnThisThread(Task task) {
    synchronized (pool) {
      Worker worker = pool.currentWorker();
      return (worker != null && worker.task == task)
          || (callersTask == task && caller == Thread.currentThread());
    }
  }

  TaskQueue successor() {
    return requireNonNull(nextInRing);
  }

  public int size() {
    return size;
  }

  public long taskNanos() {
    synchronized (pool) {
      return taskNanos;
    }
  }

  /**
   * Paces a writer to the workers while more than {@code limit} tasks wait. Writers may lag or lead
   * the workers by a quarter of the limit, so that they need not sleep every time.
   */
  public void pace(int limit, long longestWaitNanos) {
    int slack = Math.max(TASKS_PER_WRITE, limit / 4);
    long awaited;
    synchronized (pool) {
      ticket = Math.min(Math.max(ticket, taken - slack) + TASKS_PER_WRITE, taken + slack);
      awaited = ticket;
      paced = head != null;
    }
    long start = System.nanoTime();
    do {
      synchronized (pool) {
        if (size <= limit || taken >= awaited || pool.stopped) {
          return;
        }
      }
    } while (Pause.poll(System.nanoTime() - start, longestWaitNanos));
  }

  /** Returns true once for each spell in which writers are paced. */
  boolean isNewlyPaced() {
    boolean news = paced && !logged;
    logged |= paced;
    return news;
  }

  /** Returns about how long tasks wait here. The watchdog calls it while the queue has some. */
  long measureWait(long now) {
    if (untilTimedTask == 0) {
      long waited = lastWaitMillis < 0 ? 0 : NANOSECONDS.toMillis(now - timedSince);
      lastWaitMillis = (int) Math.min(waited, Integer.MAX_VALUE);
      untilTimedTask = size;
      timedSince = now;
    }
    return Math.max(MILLISECONDS.toNanos(lastWaitMillis), now - timedSince);
  }
}
