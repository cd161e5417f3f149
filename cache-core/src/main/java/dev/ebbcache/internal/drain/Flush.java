package dev.ebbcache.internal.drain;

import java.util.Iterator;
import java.util.List;
import java.util.function.BooleanSupplier;

/** One caller's way through an engine's stages, each barrier set when the one before has passed. */
final class Flush {
  private final Iterator<WorkerPool> stages;
  private BooleanSupplier barrier;

  Flush(QueueReader reader, WorkerPool housekeepers, WorkerPool workers) {
    barrier = reader.barrier();
    // Housekeeping leads to listener calls, and those may write and lead to housekeeping again.
    stages = List.of(housekeepers, workers, housekeepers, workers).iterator();
  }

  /** Advances as far as it can without waiting. */
  boolean isDone() {
    while (barrier.getAsBoolean()) {
      if (!stages.hasNext()) {
        return true;
      }
      barrier = stages.next().barrier();
    }
    return false;
  }
}
