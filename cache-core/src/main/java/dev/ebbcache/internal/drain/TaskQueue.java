package dev.ebbcache.internal.drain;

import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * One lane's waiting tasks, oldest first. Its pool's lock guards everything; {@link #size} and
 * {@link #isCongested} may be read without it.
 */
final class TaskQueue {
  /** Waiting tasks pin the values they report, so writers are paced early. Pacing is cheap. */
  private static final int CONGESTED_SIZE = 4096;

  /** Tasks that must start for each paced write: more than one, so that the queue shrinks. */
  private static final int TASKS_PER_WRITE = 2;

  /** How far paced writers may lag or lead the workers, so that they need not sleep every time. */
  private static final int PACING_SLACK = 1024;

  // Not an AtomicLong, which would take an empty map over 500 bytes.
  private static final AtomicLongFieldUpdater<TaskQueue> SIZE =
      AtomicLongFieldUpdater.newUpdater(TaskQueue.class, "size");

  final FailureLog failures;

  // The pool's bookkeeping.
  @Nullable TaskQueue nextActive;
  boolean active;
  int running;

  /** After the pool has stopped: the one writer that is running a task, and that task. */
  @Nullable Thread caller;

  @Nullable Task callersTask;

  private volatile long size;
  private volatile boolean congested;
  private @Nullable Task head;
  private @Nullable Task tail;
  private long taken;
  private long ticket;

  // Reading the clock for every task would cost more than many tasks do, so one waiting task at a
  // time is timed.
  private long timedPosition = -1;
  private long timedSince;
  private long lastWaitNanos;

  TaskQueue(FailureLog failures) {
    this.failures = failures;
  }

  void add(Task first, Task last, int count) {
    if (tail == null) {
      head = first;
    } else {
      tail.setNext(first);
    }
    tail = last;
    resize(count);
  }

  @Nullable Task poll() {
    Task task = head;
    if (task == null) {
      return null;
    }
    head = task.next();
    task.setNext(null);
    if (head == null) {
      tail = null;
      timedPosition = -1;
      lastWaitNanos = 0;
    }
    taken++;
    resize(-1);
    return task;
  }

  private void resize(int change) {
    long newSize = size + change;
    SIZE.lazySet(this, newSize);
    boolean over = newSize > CONGESTED_SIZE;
    if (over != congested) {
      congested = over;
    }
  }

  long size() {
    return size;
  }

  boolean isCongested() {
    return congested;
  }

  /** How many tasks have ever left the queue; also the position of the one at its head. */
  long taken() {
    return taken;
  }

  /** Returns the value of {@link #taken} that a paced writer must wait for. */
  long nextTicket() {
    ticket = Math.max(ticket, taken - PACING_SLACK) + TASKS_PER_WRITE;
    ticket = Math.min(ticket, taken + PACING_SLACK);
    return ticket;
  }

  /** Returns about how long tasks wait here. Called at each of the watchdog's rounds. */
  long measureWait(long now) {
    if (head == null) {
      return 0;
    }
    if (timedPosition < taken) {
      lastWaitNanos = timedPosition < 0 ? 0 : now - timedSince;
      timedPosition = taken + size() - 1;
      timedSince = now;
    }
    return Math.max(lastWaitNanos, now - timedSince);
  }
}
