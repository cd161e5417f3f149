package dev.ebbcache.internal.lowmemory;

import java.util.concurrent.locks.LockSupport;

/**
 * The pauses of polling waits, for conditions that nobody signals because signalling would cost
 * more. The loop is the caller's, so a wait needs no lambda and no memory. An interrupt stays set,
 * and ends no wait.
 */
public final class Pause {
  private static final long SHORTEST_POLL_NANOS = 50_000;
  private static final long LONGEST_POLL_NANOS = 2_000_000;
  private static final long SHORTEST_BACKOFF_NANOS = 100_000;
  private static final long LONGEST_BACKOFF_NANOS = 10_000_000;

  private Pause() {}

  /** Pauses until the next look is due. Returns false, at once, if the time is up. */
  public static boolean poll(long waitedNanos, long timeoutNanos) {
    if (waitedNanos >= timeoutNanos) {
      return false;
    }
    long pause = Math.min(LONGEST_POLL_NANOS, SHORTEST_POLL_NANOS + waitedNanos / 4);
    park(Math.min(pause, timeoutNanos - waitedNanos));
    return true;
  }

  /** A longer pause, for a wait in which each look is costly. */
  public static void backOff(long waitedNanos) {
    park(Math.min(LONGEST_BACKOFF_NANOS, Math.max(SHORTEST_BACKOFF_NANOS, waitedNanos / 8)));
  }

  static void park(long nanos) {
    boolean interrupted = Thread.interrupted();
    LockSupport.parkNanos(nanos);
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
