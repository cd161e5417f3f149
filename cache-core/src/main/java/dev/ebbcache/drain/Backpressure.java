package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.log.LogThrottle;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.lowmemory.Pause;
import dev.ebbcache.internal.lowmemory.StackRoom;
import dev.ebbcache.internal.workers.DrainerThreads;
import dev.ebbcache.internal.workers.FailureLog;
import dev.ebbcache.internal.workers.TaskQueue;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * Makes a lane's writers pay for that lane's backlog, by helping or by waiting, each time within a
 * bound. An interrupted writer waits too: it may keep that status, and go on writing, for ever.
 */
final class Backpressure {
  /** One write in this many pays for a reference backlog, which spares the occasional writer. */
  private static final int WRITES_PER_PAYMENT = 16;

  /** Four references for each write, so that the backlog shrinks. */
  private static final int HELP_BATCH = 4 * WRITES_PER_PAYMENT;

  private static final long REFERENCE_WAIT_NANOS = 1_000_000;

  /** A shorter backlog follows many a collection, and is no news. */
  private static final long LOGGED_LAG_NANOS = 200_000_000;

  private static final AtomicLongFieldUpdater<ComponentLane> THROTTLED =
      AtomicLongFieldUpdater.newUpdater(ComponentLane.class, "throttledWrites");

  /** Up to this version a reference queue has a lock on which a virtual thread may park. */
  private static final int LAST_JDK_WITH_PARKING_POLL = 23;

  private static final int FIRST_JDK_WITH_VIRTUAL_THREADS = 19;

  private static final @Nullable MethodHandle IS_VIRTUAL = findIsVirtual();

  private final QueueReader reader;
  private final BacklogGauge gauge;
  private final DrainerThreads threads;
  private final FailureLog failures;
  private final CycleRation ration;
  private final LogThrottle logThrottle = new LogThrottle();
  private final AtomicLong throttledWrites = new AtomicLong();

  Backpressure(QueueReader reader, DrainerThreads threads, FailureLog failures) {
    this.reader = reader;
    this.gauge = reader.gauge;
    this.threads = threads;
    this.failures = failures;
    this.ration = new CycleRation(threads);
  }

  /** Whether a write that made a reference is to call {@link #payForReferences}. */
  static boolean isTurnToPay() {
    return ThreadLocalRandom.current().nextInt(WRITES_PER_PAYMENT) == 0;
  }

  /** Nearly always does nothing. */
  void payForReferences(ComponentLane lane, Object referent, Census census) {
    boolean sampled =
        ThreadLocalRandom.current().nextInt(BacklogGauge.SAMPLING / WRITES_PER_PAYMENT) == 0;
    if (sampled) {
      gauge.sample(referent, lane);
      ration.count(lane, census.referenceCount());
    }
    if (gauge.isBehindWith(lane)) {
      count(lane);
      blame(lane, reader.lagNanos());
      helpOrWait(lane);
    }
    if (lane.growing && ration.holdsBack(sampled) && !threads.ownsCurrentThread()) {
      count(lane);
      blame(lane, ration.spentNanos());
      LowMemory.pause();
    }
  }

  /** Helps the reader. With nothing to help with, the JVM's own enqueuing is behind: waits. */
  private void helpOrWait(ComponentLane lane) {
    if (help() || threads.ownsCurrentThread()) {
      return;
    }
    long start = System.nanoTime();
    while (gauge.isBehindWith(lane)) {
      if (!Pause.poll(System.nanoTime() - start, REFERENCE_WAIT_NANOS)) {
        return;
      }
    }
  }

  /**
   * Has the lane named in the log, once for each backlog that lasts. The housekeeper writes the
   * line, since the writer may hold locks, and the reader may be what is stuck.
   */
  private void blame(ComponentLane lane, long lagNanos) {
    if (lagNanos < LOGGED_LAG_NANOS || !lane.claimBlame()) {
      return;
    }
    long dropped = logThrottle.acquire();
    if (dropped >= 0) {
      lane.housekeeping()
          .submit(
              new LinkedTask() {
                @Override
                public void run() {
                  FailureLog.LOG.warn(
                      "Writes to {} are being slowed, because it gains references faster than the"
                          + " collector and {} get through them. Give it fewer short-lived objects,"
                          + " or remove them yourself.{}",
                      lane.label(),
                      failures.label(),
                      LogThrottle.suffix(dropped));
                }
              });
    }
  }

  /**
   * Paces a writer to the lane if more than {@code limit} tasks wait in one of its queues. The
   * writer may hold locks that the tasks need, so it runs none.
   */
  void payForTasks(ComponentLane lane, TaskQueue queue, int limit, long longestWaitNanos) {
    if (queue.size() > limit && !threads.ownsCurrentThread()) { // a worker would wait for itself
      count(lane);
      queue.pace(limit, longestWaitNanos);
    }
  }

  private void count(ComponentLane lane) {
    throttledWrites.incrementAndGet();
    THROTTLED.incrementAndGet(lane);
  }

  boolean help() {
    return !onVirtualThread() && unlinkBatch();
  }

  /**
   * Writers are all that is left after close, so virtual threads help too where they safely can.
   */
  void standInForReader() {
    if (!onVirtualThread() || Runtime.version().feature() > LAST_JDK_WITH_PARKING_POLL) {
      unlinkBatch();
    }
  }

  /**
   * A reference that has left the queue is lost if the stack overflows while it is unlinked. So the
   * stack is tried first, and a caller that is too deep overflows with nothing in its hands.
   */
  private boolean unlinkBatch() {
    StackRoom.requireAmple();
    return reader.help(HELP_BATCH);
  }

  long throttledWriteCount() {
    return throttledWrites.get();
  }

  private static boolean onVirtualThread() {
    try {
      return IS_VIRTUAL != null && (boolean) IS_VIRTUAL.invokeExact(Thread.currentThread());
    } catch (Throwable e) {
      return true; // linking ran out of memory or stack; not helping is the safe side
    }
  }

  private static @Nullable MethodHandle findIsVirtual() {
    if (Runtime.version().feature() < FIRST_JDK_WITH_VIRTUAL_THREADS) {
      return null;
    }
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
    } catch (ReflectiveOperationException e) {
      return null;
    }
  }
}
