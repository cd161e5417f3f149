package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.workers.FailureLog;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Takes cleared references off the queue and unlinks them, on its own thread or a helper's. */
final class QueueReader implements Runnable {
  /**
   * The JVM enqueues one reference at a time. Blocking as soon as the queue is empty would make it
   * wake this thread for nearly each one; a nap lets a batch gather.
   */
  private static final long NAP_NANOS = 200_000;

  /** On a full heap. Not for ever, since the references behind this one may free memory. */
  private static final int UNLINK_ATTEMPTS = 100;

  /** References between two hand-overs of their tasks: some tens of microseconds of work. */
  private static final int BATCH_SIZE = 256;

  private static final long NOT_BUSY = Long.MIN_VALUE;

  final ReferenceQueue<Object> queue = new ReferenceQueue<>();
  final BacklogGauge gauge = new BacklogGauge(queue, Runtime.getRuntime().maxMemory());
  final PendingList pendingList = new PendingList(queue);
  private final FailureLog failures;
  private final TaskBatch batch = new TaskBatch();
  private final AtomicLong passesAsked = new AtomicLong();
  private final AtomicInteger helpers = new AtomicInteger();
  private volatile long passesDone;
  private final AtomicLong batches = new AtomicLong();
  private volatile long busySince = NOT_BUSY;
  private volatile boolean blocked;
  private volatile boolean stopped;
  private volatile @Nullable Thread thread;

  QueueReader(FailureLog failures) {
    this.failures = failures;
  }

  @Override
  public void run() {
    thread = Thread.currentThread();
    while (!stopped) {
      try {
        readOnce();
      } catch (InterruptedException e) {
        // Only a wake-up: a flush needs the queue found empty once more, or the drainer stops.
      }
    }
  }

  private void readOnce() throws InterruptedException {
    long asked = passesAsked.get();
    busySince = System.nanoTime();
    boolean any = false;
    while (!stopped && unlinkBatch()) {
      any = true;
      batches.incrementAndGet();
    }
    busySince = NOT_BUSY;
    passesDone = asked;
    if (any) {
      LockSupport.parkNanos(NAP_NANOS);
    } else if (!stopped) {
      unlink(awaitReference());
      batch.submit();
    }
  }

  private Reference<?> awaitReference() throws InterruptedException {
    blocked = true;
    try {
      return queue.remove();
    } finally {
      blocked = false;
    }
  }

  private boolean unlinkBatch() {
    try {
      return unlinkUpTo(BATCH_SIZE);
    } finally {
      batch.submit();
    }
  }

  /** Returns where to put a task if the caller is the reader's own thread, and otherwise null. */
  @Nullable TaskBatch batchOfThisThread() {
    return Thread.currentThread() == thread ? batch : null;
  }

  /** Unlinks up to {@code limit} references on the calling thread. Returns whether it found any. */
  boolean help(int limit) {
    helpers.incrementAndGet();
    try {
      return unlinkUpTo(limit);
    } finally {
      helpers.decrementAndGet();
    }
  }

  private boolean unlinkUpTo(int limit) {
    int done = 0;
    while (done < limit && unlinkNext()) {
      done++;
    }
    return done > 0;
  }

  private boolean unlinkNext() {
    Reference<?> reference = queue.poll();
    if (reference == null) {
      gauge.onQueueEmpty();
      return false;
    }
    gauge.onReferenceTaken();
    unlink(reference);
    return true;
  }

  private void unlink(Reference<?> reference) {
    for (int attempt = 1; ; attempt++) {
      try {
        ((Reclaimable) reference).unlink();
        return;
      } catch (Throwable e) {
        if (!(e instanceof OutOfMemoryError) || attempt == UNLINK_ATTEMPTS) {
          failures.report(FailureLog.UNLINKING, e);
          return;
        }
        waitForMemory();
      }
    }
  }

  /** The tasks that the reader holds back may be what frees the memory, so they go first. */
  void waitForMemory() {
    if (batchOfThisThread() != null) {
      batch.submit();
    }
    LowMemory.pause();
  }

  /**
   * Returns a count that is zero once everything enqueued so far is unlinked. The queue is last-in
   * first-out, so a marker would overtake it: the reader must find the queue empty instead.
   */
  LongSupplier barrier() {
    long pass = passesAsked.incrementAndGet();
    return new LongSupplier() { // a lambda first linked when memory is short can fail for good
      @Override
      public long getAsLong() {
        if (passesDone >= pass) {
          return Math.min(1, helpers.get());
        }
        if (blocked) {
          interrupt();
        }
        return 1;
      }
    };
  }

  /**
   * The only way to wake the reader without the queue's lock. On JDK 21 that is a ReentrantLock,
   * which can be handed to a virtual thread for which pinned waiters have left no carrier.
   */
  private void interrupt() {
    Thread reader = thread;
    if (reader != null) {
      reader.interrupt();
    }
  }

  /** A number that rises while the reader is unlinking. */
  long batchCount() {
    return batches.get();
  }

  /** About how long the oldest cleared reference has waited. */
  long lagNanos() {
    long now = System.nanoTime();
    long since = busySince;
    return Math.max(gauge.lagNanos(now), since == NOT_BUSY ? 0 : now - since);
  }

  void stop() {
    stopped = true; // a reader that has not set its thread yet will see this
    interrupt();
  }
}
