package dev.ebbcache.drain;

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

  private final Supplier<LongSupplier> housekeeping;
  private final WorkerPool workers;
  private final Queue<Supplier<LongSupplier>> stages = new ArrayDeque<>();
  private LongSupplier barrier;
  private int rounds;
  private long followUps;
  private long ahead;
  private long progress;

  Flush(QueueReader reader, Supplier<LongSupplier> housekeeping, WorkerPool workers) {
    this.housekeeping = housekeeping;
    this.workers = workers;
    barrier = reader.pendingList.barrier();
    stages.add(reader::barrier);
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
    stages.add(housekeeping);
    stages.add(workers::barrier);
    return true;
  }

  /** Whether it still waits for references to be enqueued and unlinked. */
  boolean isUnlinking() {
    return rounds == 0;
  }

  /** A number that changes when {@link #isDone} finds that something it waits for has ended. */
  long progress() {
    return progress;
  }

  @Override
  public void close() {
    workers.flushes.decrementAndGet();
  }
}
