package dev.ebbcache.drain;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides whose task a free worker takes. It knows no thread and no clock, allocates nothing on the
 * way to a task, and is guarded by its pool's lock.
 *
 * <p>A running task cannot be stopped, so two rules keep one lane from hurting another:
 *
 * <ul>
 *   <li><b>Threads.</b> A lane may always run its share, half as many tasks as there are core
 *       workers, if need be on spares. It may run more while fewer than {@code core} tasks in all
 *       are moving, that is, running and not stalled. The last spares are kept for shares.
 *   <li><b>Time.</b> Each lane has a virtual time, which advances by what its tasks take. Lanes
 *       take turns, but one that is ahead of the pool's virtual time sits out. So after a task of
 *       50 ms, the other lanes get 50 ms of theirs.
 * </ul>
 */
final class Scheduler {
  /** How far the pool's virtual time moves on when every lane has caught up with it. */
  private static final long SLICE_NANOS = 1_000_000;

  /** A lane whose task hung for an hour should not sit out for an hour afterwards. */
  private static final long LONGEST_LEAD_NANOS = 1_000_000_000L;

  /** The reserve lasts for this many more lanes after one has taken all that it can. */
  private static final int RESERVED_SHARES = 3;

  private final int core;
  private final int cap;
  private final int share;
  private final int reserve;

  /** The queues that are not empty form a ring, in which the turn goes to this one's successor. */
  private @Nullable TaskQueue last;

  private int ringSize;
  private int running;
  private int stalled;

  /** It may overflow, so virtual times are compared by their difference. */
  private long virtualNanos;

  Scheduler(int core, int spares) {
    this.core = core;
    this.cap = core + spares;
    this.share = (core + 1) / 2;
    this.reserve = Math.min(RESERVED_SHARES * share, (spares + 1) / 2);
  }

  /** Gives a queue that has just received tasks a place at the end of the line, if it has none. */
  void enter(TaskQueue queue) {
    if (queue.nextInRing != null) {
      return;
    }
    advance(queue, 0);
    if (last == null) {
      queue.nextInRing = queue;
    } else {
      queue.nextInRing = last.nextInRing;
      last.nextInRing = queue;
    }
    last = queue;
    ringSize++;
  }

  /** Returns the queue whose first task the caller must now take, or null if none may start. */
  @Nullable TaskQueue startNext() {
    long leastLead = Long.MAX_VALUE;
    for (int turns = ringSize; turns > 0 && last != null; turns--) {
      TaskQueue queue = last.successor();
      long lead = mayStart(queue) ? queue.virtualNanos - virtualNanos : Long.MAX_VALUE;
      if (lead <= 0) {
        start(last, queue);
        return queue;
      }
      leastLead = Math.min(leastLead, lead);
      last = queue;
    }
    if (leastLead == Long.MAX_VALUE) {
      return null;
    }
    virtualNanos += leastLead + SLICE_NANOS;
    return startNext();
  }

  private void start(TaskQueue previous, TaskQueue queue) {
    queue.running++;
    running++;
    if (queue.size() == 1) {
      previous.nextInRing = queue.nextInRing;
      queue.nextInRing = null;
      ringSize--;
      last = ringSize == 0 ? null : previous;
    } else if (ringSize > 1) {
      last = queue;
    }
  }

  private boolean mayStart(TaskQueue queue) {
    int free = cap - running;
    if (queue.running < share) {
      return free > 0;
    }
    return free > reserve && (running - stalled < core || queue.running - queue.stalled < share);
  }

  /** Counts the queues that could start a task now, but no more than {@code limit}. */
  int countReady(int limit) {
    int ready = 0;
    TaskQueue queue = running < cap ? last : null;
    for (int left = ringSize; left > 0 && ready < limit && queue != null; left--) {
      ready += mayStart(queue) ? 1 : 0;
      queue = queue.nextInRing;
    }
    return ready;
  }

  /** Books time that one of the queue's tasks has run for. */
  void charge(TaskQueue queue, long nanos) {
    queue.taskNanos += nanos;
    advance(queue, nanos);
  }

  /** A lane saves up no time while it has nothing to do, or it could shut the others out later. */
  private void advance(TaskQueue queue, long nanos) {
    long lead = Math.max(-SLICE_NANOS, queue.virtualNanos - virtualNanos) + nanos;
    queue.virtualNanos = virtualNanos + Math.min(lead, LONGEST_LEAD_NANOS);
  }

  /** Notes that a running task has stalled, so that another may start in its place. */
  void stall(TaskQueue queue) {
    queue.stalled++;
    stalled++;
  }

  void finish(TaskQueue queue, boolean hadStalled) {
    queue.running--;
    running--;
    if (hadStalled) {
      queue.stalled--;
      stalled--;
    }
  }

  int runningCount() {
    return running;
  }

  int stalledCount() {
    return stalled;
  }

  boolean hasWaitingTasks() {
    return last != null;
  }

  /** Whether tasks wait while stalled ones hold every thread outside the reserve. */
  boolean isSaturated() {
    return last != null && stalled >= cap - reserve;
  }

  List<TaskQueue> waitingQueues() {
    List<TaskQueue> queues = new ArrayList<>(ringSize);
    for (TaskQueue queue = last; queue != null && queues.size() < ringSize; ) {
      queue = queue.successor();
      queues.add(queue);
    }
    return queues;
  }

  /** Forgets the waiting queues. Their tasks stay in them. */
  void clear() {
    for (TaskQueue queue = last; queue != null; ) {
      TaskQueue next = queue.nextInRing;
      queue.nextInRing = null;
      queue = next;
    }
    last = null;
    ringSize = 0;
  }
}
