package dev.ebbcache.internal.workers;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides whose task a free worker takes. It knows no thread and reads no clock, allocates nothing
 * on the way to a task, and is guarded by its pool's lock.
 *
 * <p>A running task cannot be stopped, so three rules keep one queue from hurting another:
 *
 * <ul>
 *   <li><b>Threads.</b> A queue may always run its share, half as many tasks as there are core
 *       workers, if need be on spares. It may run more while fewer than {@code core} tasks in all
 *       are moving, that is, running and not stalled. The last spares are kept for shares.
 *   <li><b>Time.</b> Each queue has a virtual time, which advances by what its tasks take. Queues
 *       take turns, but one that is ahead of the pool's virtual time sits out. So after a task of
 *       50 ms, the other queues get 50 ms of theirs.
 *   <li><b>Processors.</b> A queue that does not run empty is behind: its tasks cost more than the
 *       writes that cause them, so it takes all the time that it is given. If they compute, that is
 *       every processor. While a queue that keeps up is in use, the moving tasks of such queues
 *       together get half of the processors.
 * </ul>
 */
final class Scheduler {
  /** How far the pool's virtual time moves on when every queue has caught up with it. */
  private static final long SLICE_NANOS = 1_000_000;

  /** A queue whose task hung for an hour should not sit out for an hour afterwards. */
  private static final long LONGEST_LEAD_NANOS = 1_000_000_000L;

  /** The reserve lasts for this many more queues after one has taken all that it can. */
  private static final int RESERVED_SHARES = 3;

  /** For how long after its last task a queue counts as being in use. */
  private static final long IN_USE_NANOS = 100_000_000L;

  /**
   * A queue is behind once it has had tasks waiting, without a break, at this many reviews. How
   * long each task waits would not tell, since pacing the writers keeps that short for quick tasks.
   * Counting reviews, not time, keeps a pause of the whole JVM from putting every queue behind.
   */
  private static final int REVIEWS_UNTIL_BEHIND = 3;

  /** Reviews that follow each other sooner count as one. */
  private static final long REVIEW_GAP_NANOS = 10_000_000;

  /** A shorter task has had no time to block, and is too short for some systems' CPU clocks. */
  private static final long SHORTEST_BLOCKING_NANOS = 20_000;

  final int core;
  final int cap;
  int running;
  int stalled;

  private final int processors;
  private final int share;
  private final int reserve;

  /** The queues that are not empty form a ring, in which the turn goes to this one's successor. */
  private @Nullable TaskQueue last;

  private int ringSize;

  /** The moving tasks of the queues that compute. */
  private int computing;

  // The last two queues that started a task while they kept up, and when. Two, because every queue
  // keeps up at first, and must not be held back for its own sake.
  private @Nullable TaskQueue lastUsed;
  private @Nullable TaskQueue usedBefore;
  private long lastUsedAt;
  private long usedBeforeAt;

  private long reviewedAt;

  /** It may overflow, so virtual times are compared by their difference. */
  private long virtualNanos;

  Scheduler(int core, int spares, int processors) {
    this.processors = processors;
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
    computing += queue.computes ? 1 : 0;
    if (queue.size() == 1) {
      queue.reviewsWaited = 0;
      setComputes(queue, false);
      previous.nextInRing = queue.nextInRing;
      queue.nextInRing = null;
      ringSize--;
      last = ringSize == 0 ? null : previous;
    } else if (ringSize > 1) {
      last = queue;
    }
  }

  private boolean mayStart(TaskQueue queue) {
    return hasThread(queue) && (!queue.computes || !isAnotherInUse(queue) || hasProcessor(queue));
  }

  private boolean isAnotherInUse(TaskQueue queue) {
    return queue == lastUsed
        ? usedBefore != null && reviewedAt - usedBeforeAt < IN_USE_NANOS
        : lastUsed != null && reviewedAt - lastUsedAt < IN_USE_NANOS;
  }

  /** To be called as one of the queue's tasks starts. */
  void noteUse(TaskQueue queue, long now) {
    if (isBehind(queue)) {
      return;
    }
    if (queue != lastUsed) {
      usedBefore = lastUsed;
      usedBeforeAt = lastUsedAt;
      lastUsed = queue;
    }
    lastUsedAt = now;
  }

  /** The one that has waited longest goes first. The other queues keep turning the ring. */
  private boolean hasProcessor(TaskQueue queue) {
    if (computing >= Math.max(1, processors / 2)) {
      return false;
    }
    for (TaskQueue other = queue.successor(); other != queue; other = other.successor()) {
      if (other.computes && other.virtualNanos - queue.virtualNanos < 0 && hasThread(other)) {
        return false;
      }
    }
    return true;
  }

  private boolean hasThread(TaskQueue queue) {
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

  /** A queue saves up no time while it has nothing to do, or it could shut the others out later. */
  private void advance(TaskQueue queue, long nanos) {
    long lead = Math.max(-SLICE_NANOS, queue.virtualNanos - virtualNanos) + nanos;
    queue.virtualNanos = virtualNanos + Math.min(lead, LONGEST_LEAD_NANOS);
  }

  /** Notes that a running task has stalled, so that another may start in its place. */
  void stall(TaskQueue queue) {
    queue.stalled++;
    stalled++;
    computing -= queue.computes ? 1 : 0;
  }

  void finish(TaskQueue queue, boolean hadStalled) {
    queue.running--;
    running--;
    if (hadStalled) {
      queue.stalled--;
      stalled--;
    } else if (queue.computes) {
      computing--;
    }
  }

  /** A task computed if it took half of the processor time that the running ones left it. */
  void judge(TaskQueue queue, long cpuNanos, long nanos) {
    double possibleNanos = nanos * Math.min(1, (double) processors / (running - stalled + 1));
    boolean computed = nanos < SHORTEST_BLOCKING_NANOS || 2.0 * cpuNanos > possibleNanos;
    setComputes(queue, isBehind(queue) && computed);
  }

  static boolean isBehind(TaskQueue queue) {
    return queue.reviewsWaited == REVIEWS_UNTIL_BEHIND;
  }

  private void setComputes(TaskQueue queue, boolean computes) {
    if (queue.computes != computes) {
      queue.computes = computes;
      computing += (computes ? 1 : -1) * (queue.running - queue.stalled);
    }
  }

  /** To be called in each of the watchdog's rounds. Without it, no queue is ever behind. */
  void review(long now) {
    if (Math.abs(now - reviewedAt) >= REVIEW_GAP_NANOS) { // the clock's origin is arbitrary
      reviewedAt = now;
      for (TaskQueue queue : waitingQueues()) {
        if (!isBehind(queue)) {
          queue.reviewsWaited++;
        }
      }
    }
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
    lastUsed = null;
    usedBefore = null;
    ringSize = 0;
  }
}
