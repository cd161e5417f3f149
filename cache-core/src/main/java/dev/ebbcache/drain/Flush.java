package dev.ebbcache.drain;

import dev.ebbcache.internal.workers.Pause;
import dev.ebbcache.internal.workers.TaskBarrier;
import dev.ebbcache.internal.workers.WorkerPool;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * One caller's way through the stages from the collector to the last callback. Each stage has a
 * barrier, which counts what is still ahead of it and is set when the one before has reached zero.
 *
 * <p>Housekeeping leads to callbacks, and those may write and lead to more of both. These two
 * stages are therefore repeated in rounds, for as long as callbacks submit tasks.
 */
final class Flush implements AutoCloseable {
  /** Housekeeping may also lead to housekeeping, which no callback would tell of. */
  private static final int LEAST_ROUNDS = 2;

  /** Callbacks may feed each other for ever. */
  private static final int MOST_ROUNDS = 16;

  private final QueueDrainer drainer;
  private final WorkerPool workers;
  private final Queue<Supplier<LongSupplier>> stages = new ArrayDeque<>();
  private LongSupplier barrier;
  private int rounds;
  private long followUps;
  private long ahead;

  /** Changes when {@link #isDone} finds that something it waits for has ended. */
  private long progress;

  Flush(QueueDrainer drainer) {
    this.drainer = drainer;
    workers = drainer.workers;
    barrier = drainer.reader.pendingList.barrier();
    stages.add(drainer.reader::barrier);
    workers.flushes.incrementAndGet();
  }

  /** Advances as far as it can without waiting. */
  boolean isDone() {
    long left = barrier.getAsLong();
    while (left == 0 && (!stages.isEmpty() || addRound())) {
      progress++;
      barrier = stages.remove().get();
      left = barrier.getAsLong();
    }
    progress += left == ahead ? 0 : 1;
    ahead = left;
    return left == 0;
  }

  private boolean addRound() {
    long before = followUps;
    followUps = workers.followUpCount();
    if (rounds == MOST_ROUNDS || (rounds >= LEAST_ROUNDS && followUps == before)) {
      return false;
    }
    rounds++;
    stages.add(this::housekeeping);
    stages.add(() -> new TaskBarrier(workers));
    return true;
  }

  private LongSupplier housekeeping() {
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
    long start = System.nanoTime();
    LongSupplier callbacks = new TaskBarrier(workers); // these go on if an earlier stage is stuck
    while (!isDone()) {
      long before = progress;
      long left = callbacks.getAsLong();
      long batches = drainer.reader.batchCount();
      boolean unlinking = rounds == 0 && System.nanoTime() - start < unlinkingNanos;
      if (!Pause.uninterruptiblyUntil(
          () ->
              isDone()
                  || progress != before
                  || callbacks.getAsLong() < left
                  || (unlinking && drainer.reader.batchCount() != batches),
          patienceNanos)) {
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
