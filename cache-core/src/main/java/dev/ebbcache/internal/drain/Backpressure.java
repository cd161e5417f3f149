package dev.ebbcache.internal.drain;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes writers pay for a backlog, by helping or by waiting, each time within a bound. An
 * interrupted writer waits too: it may keep that status, and go on writing, for ever.
 */
final class Backpressure {
  /** One write in this many pays for a reference backlog, which spares the occasional writer. */
  static final int WRITES_PER_PAYMENT = 16;

  /** Four references for each write, so that the backlog shrinks. */
  private static final int HELP_BATCH = 4 * WRITES_PER_PAYMENT;

  private static final long REFERENCE_WAIT_NANOS = 1_000_000;
  private static final long TASK_WAIT_NANOS = 10_000_000;

  /** Up to this version a reference queue has a lock on which a virtual thread may park. */
  private static final int LAST_JDK_WITH_PARKING_POLL = 23;

  private static final @Nullable MethodHandle IS_VIRTUAL = findIsVirtual();

  private final QueueReader reader;
  private final DrainerThreads threads;
  private final CycleRation ration = new CycleRation();

  /** Made early: a lambda that is first linked when memory is short can fail for good. */
  private final BooleanSupplier caughtUp;

  private final AtomicLong throttledWrites = new AtomicLong();

  Backpressure(QueueReader reader, BacklogGauge gauge, DrainerThreads threads) {
    this.reader = reader;
    this.threads = threads;
    this.caughtUp = () -> !gauge.isBehind();
  }

  /** To be called for each sampled reference. Gives a concurrent collector time to see them. */
  void payForSample(Census census) {
    if (ration.isExceeded(census) && !threads.ownsCurrentThread()) {
      throttledWrites.incrementAndGet();
      Pause.forMemory();
    }
  }

  /** Helps the reader. With nothing to help with, the JVM's own enqueuing is behind: waits. */
  void payForReferences() {
    throttledWrites.incrementAndGet();
    if (!help() && !threads.ownsCurrentThread()) {
      Pause.uninterruptiblyUntil(caughtUp, System.nanoTime() + REFERENCE_WAIT_NANOS);
    }
  }

  /** Paces the caller to the workers. It may hold locks that the tasks need, so it runs none. */
  void payForTasks(WorkerPool pool, TaskQueue queue) {
    if (threads.ownsCurrentThread()) {
      return; // it would wait for itself
    }
    throttledWrites.incrementAndGet();
    long ticket = pool.nextTicket(queue);
    Pause.uninterruptiblyUntil(
        new BooleanSupplier() { // not a lambda, for the same reason as caughtUp
          @Override
          public boolean getAsBoolean() {
            return !queue.isCongested() || pool.hasServed(queue, ticket);
          }
        },
        System.nanoTime() + TASK_WAIT_NANOS);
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
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
    } catch (ReflectiveOperationException e) {
      return null;
    }
  }
}
