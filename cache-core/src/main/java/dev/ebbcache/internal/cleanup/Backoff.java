package dev.ebbcache.internal.cleanup;

import java.util.concurrent.locks.LockSupport;

/** The pause of a bounded polling wait. Polling spares every close the cost of signalling. */
public final class Backoff {
  private static final long SHORTEST_NANOS = 100_000;
  private static final long LONGEST_NANOS = 10_000_000;

  private Backoff() {}

  /** Parks for an eighth of the time waited so far. An interrupt stays set, and ends no wait. */
  public static void pause(long waitStartNanos) {
    long share = (System.nanoTime() - waitStartNanos) / 8;
    boolean interrupted = Thread.interrupted();
    LockSupport.parkNanos(Math.min(LONGEST_NANOS, Math.max(SHORTEST_NANOS, share)));
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
