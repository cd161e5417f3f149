package dev.ebbcache.drain;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ebbcache.internal.drain.Task;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * One lane's waiting tasks, oldest first, and the drainer's books on that lane. Its pool's lock
 * guards all that is not volatile. Every field counts: an empty map must stay under 500 bytes.
 */
final class TaskQueue {
  /** Tasks that must start for each paced write: more than one, so that the queue shrinks. */
  private static final int TASKS_PER_WRITE = 2;

  private static final AtomicIntegerFieldUpdater<TaskQueue> SIZE =
      AtomicIntegerFieldUpdater.newUpdater(TaskQueue.class, "size");
  private static final AtomicLongFieldUpdater<TaskQueue> THROTTLED =
      AtomicLongFieldUpdater.newUpdater(TaskQueue.class, "throttledWrites");

  final FailureLog failures;

  // The scheduler's books.
  @Nullable TaskQueue nextInRing;
  int running;
  int stalled;
  long virtualNanos;
  long taskNanos;

  /** After the pool has stopped: the one writer that is running a task, and that task. */
  @Nullable Thread caller;

  @Nullable Task callersTask;

  /** This lane's probes in the backlog of cleared references. {@link BacklogGauge} writes it. */
  volatile int backlogPart;

  private volatile int size;
  private volatile long throttledWrites;
  private @Nullable Task head;
  private @Nullable Task tail;
  private long taken;
  private long ticket;

  // Since the queue was last empty: whether a writer has had to wait, and whether the log said so.
  private boolean paced;
  private boolean logged;

  // A time stamp would make every task larger, so one waiting task at a time is timed.
  private int untilTimedTask;
  private long timedSince;
  private int lastWaitMillis = -1;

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
    untilTimedTask = Math.max(0, untilTimedTask - 1);
    SIZE.lazySet(this, size - 1);
    return task;
  }

  @Nullable Task peek() {
    return head;
  }

  TaskQueue successor() {
    return requireNonNull(nextInRing);
  }

  int size() {
    return size;
  }

  /** How many tasks have ever left the queue; also the position of the one at its head. */
  long taken() {
    return taken;
  }

  /**
   * Returns the value of {@link #taken} that a paced writer must wait for. Writers may lag or lead
   * the workers by a quarter of the queue's limit, so that they need not sleep every time.
   */
  long nextTicket(int limit) {
    int slack = Math.max(TASKS_PER_WRITE, limit / 4);
    ticket = Math.max(ticket, taken - slack) + TASKS_PER_WRITE;
    ticket = Math.min(ticket, taken + slack);
    paced = head != null;
    return ticket;
  }

  /** Returns true once for each spell in which writers are paced. */
  boolean isNewlyPaced() {
    boolean news = paced && !logged;
    logged |= paced;
    return news;
  }

  void countThrottledWrite() {
    THROTTLED.incrementAndGet(this);
  }

  long throttledWriteCount() {
    return throttledWrites;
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
