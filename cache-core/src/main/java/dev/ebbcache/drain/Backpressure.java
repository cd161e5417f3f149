package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.lowmemory.StackRoom;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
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

  /** Up to this version a reference queue has a lock on which a virtual thread may park. */
  private static final int LAST_JDK_WITH_PARKING_POLL = 23;

  private static final int FIRST_JDK_WITH_VIRTUAL_THREADS = 19;

  private static final @Nullable MethodHandle IS_VIRTUAL = findIsVirtual();

  private final QueueReader reader;
  private final BacklogGauge gauge;
  private final DrainerThreads threads;
  private final CycleRation ration = new CycleRation();
  private final AtomicLong throttledWrites = new AtomicLong();

  Backpressure(QueueReader reader, DrainerThreads threads) {
    this.reader = reader;
    this.gauge = reader.gauge;
    this.threads = threads;
  }

  /** To be called after each write that made a reference. Nearly always does nothing. */
  void payForReference(Object referent, Census census, TaskQueue lane) {
    int dice = ThreadLocalRandom.current().nextInt();
    if ((dice & (BacklogGauge.SAMPLING - 1)) == 0) {
      gauge.sample(referent, lane);
      if (ration.isExceeded(census) && !threads.ownsCurrentThread()) {
        count(lane);
        Pause.forMemory(); // gives a concurrent collector time to see the references
      }
    }
    if ((dice & (WRITES_PER_PAYMENT - 1)) == 0 && gauge.isBehindWith(lane)) {
      helpOrWait(lane);
    }
  }

  /** Helps the reader. With nothing to help with, the JVM's own enqueuing is behind: waits. */
  private void helpOrWait(TaskQueue lane) {
    count(lane);
    if (!help() && !threads.ownsCurrentThread()) {
      Pause.uninterruptiblyUntil(
          new BooleanSupplier() { // a lambda first linked when memory is short can fail for good
            @Override
            public boolean getAsBoolean() {
              return !gauge.isBehindWith(lane);
            }
          },
          System.nanoTime() + REFERENCE_WAIT_NANOS);
    }
  }

  /**
   * Paces the caller to the workers if more than {@code limit} tasks wait, and books that to {@code
   * lane}. The caller may hold locks that the tasks need, so it runs none.
   */
  void payForTasks(WorkerPool pool, TaskQueue queue, int limit, long waitNanos, TaskQueue lane) {
    if (queue.size() <= limit || threads.ownsCurrentThread()) {
      return; // a worker would wait for itself
    }
    count(lane);
    long ticket = pool.nextTicket(queue, limit);
    Pause.uninterruptiblyUntil(
        new BooleanSupplier() { // not a lambda, as above
          @Override
          public boolean getAsBoolean() {
            return queue.size() <= limit || pool.hasServed(queue, ticket);
          }
        },
        System.nanoTime() + waitNanos);
  }

  private void count(TaskQueue lane) {
    throttledWrites.incrementAndGet();
    lane.countThrottledWrite();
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
