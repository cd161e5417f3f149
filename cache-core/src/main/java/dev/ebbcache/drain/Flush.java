package dev.ebbcache.drain;

import dev.ebbcache.internal.lowmemory.Pause;
import dev.ebbcache.internal.workers.TaskBarrier;
import dev.ebbcache.internal.workers.WorkerPool;
import java.util.function.LongSupplier;

/**
 * One caller's way through the stages from the collector to the last callback. Each stage has a
 * barrier, which counts what is still ahead of it and is set when the one before has reached zero.
 *
 * <p>Housekeeping leads to callbacks, and those may write and lead to more of both. These two
 * stages are therefore repeated in rounds, for as long as callbacks submit tasks.
 *
 * <p>The stages use no lambda: one first linked on a full heap could fail every later close.
 */
final class Flush implements AutoCloseable {
  /** Housekeeping may also lead to housekeeping, which no callback would tell of. */
  private static final int LEAST_ROUNDS = 2;

  /** Callbacks may feed each other for ever. */
  private static final int MOST_ROUNDS = 16;

  private final QueueDrainer drainer;
  private final WorkerPool workers;
  private LongSupplier barrier;

  /** 0 waits for the JVM and 1 for the reader. Then each round has an even and an odd one. */
  private int stage;

  private long followUps;
  private long ahead;

  /** Changes when {@link #isDone} finds that something it waits for has ended. */
  private long progress;

  Flush(QueueDrainer drainer) {
    this.drainer = drainer;
    workers = drainer.workers;
    barrier = drainer.reader.pendingList.barrier();
    workers.flushes.incrementAndGet();
  }

  /** Advances as far as it can without waiting. */
  boolean isDone() {
    drainer.ensureStarted(); // an earlier attempt may have found no memory
    long left = barrier.getAsLong();
    while (left == 0 && (stage % 2 == 0 || needsAnotherRound())) {
      progress++;
      barrier = nextBarrier();
      stage++;
      left = barrier.getAsLong();
    }
    progress += left == ahead ? 0 : 1;
    ahead = left;
    return left == 0;
  }

  private boolean needsAnotherRound() {
    int rounds = stage / 2;
    long before = followUps;
    followUps = workers.followUpCount();
    return rounds < LEAST_ROUNDS || (rounds < MOST_ROUNDS && followUps != before);
  }

  private LongSupplier nextBarrier() {
    if (stage % 2 == 0) {
      return stage == 0 ? drainer.reader.barrier() : new TaskBarrier(workers);
    }
    if (!drainer.isClosed()) { // nobody could read the results
      drainer.watchdog.timers.submitDeferred();
    }
    return new TaskBarrier(drainer.housekeepers);
  }

  /**
   * Waits, through interrupts, for as long as what it waits for keeps ending, and returns whether
   * all has. Tasks that writers add meanwhile neither count as progress nor hide it.
   *
   * @param unlinkingNanos for how long unlinking is progress too; writers may keep it going
   */
  boolean awaitWhileAdvancing(long patienceNanos, long unlinkingNanos) {
    LongSupplier callbacks = new TaskBarrier(workers); // these go on if an earlier stage is stuck
    long start = drainer.now();
    long advancedAt = start;
    long batches = 0;
    long seen = Long.MIN_VALUE;
    // The time is read before the look, so that a pause of this thread cannot pass for a
    // standstill.
    for (long now = start; !isDone(); now = drainer.now()) {
      if (stage <= 1 && now - start < unlinkingNanos) {
        batches = drainer.reader.batchCount();
      }
      long ended = progress + batches - callbacks.getAsLong();
      if (ended != seen) {
        seen = ended;
        now = drainer.now();
        advancedAt = now;
      }
      if (!Pause.poll(now - advancedAt, patienceNanos)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public void close() {
    workers.flushes.decrementAndGet();
  }
}
