package dev.ebbcache.internal.drain;

import java.util.Iterator;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * One caller's way through the stages from the collector to the last callback. Each stage has a
 * barrier, which counts what is still ahead of it and is set when the one before has reached zero.
 */
final class Flush {
  private final Iterator<Supplier<LongSupplier>> stages;
  private LongSupplier barrier;
  private long ahead;
  private long progress;

  Flush(QueueReader reader, Supplier<LongSupplier> housekeeping, Supplier<LongSupplier> callbacks) {
    barrier = reader.pendingList.barrier();
    // Housekeeping leads to listener calls, and those may write and lead to housekeeping again.
    stages = List.of(reader::barrier, housekeeping, callbacks, housekeeping, callbacks).iterator();
  }

  /** Advances as far as it can without waiting. */
  boolean isDone() {
    long left = barrier.getAsLong();
    while (left == 0 && stages.hasNext()) {
      progress++;
      barrier = stages.next().get();
      left = barrier.getAsLong();
    }
    progress += left == ahead ? 0 : 1;
    ahead = left;
    return left == 0;
  }

  /** A number that changes when {@link #isDone} finds that something it waits for has ended. */
  long progress() {
    return progress;
  }
}
