package dev.ebbcache.internal.workers;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Short polling waits, for conditions that nobody signals because signalling would cost more. */
public final class Pause {
  private static final long FIRST_POLL_NANOS = 50_000;
  private static final long LAST_POLL_NANOS = 2_000_000;

  private Pause() {}

  /** Returns whether the condition held in time, and before an interrupt, which it leaves set. */
  public static boolean until(BooleanSupplier condition, long timeoutNanos) {
    long deadline = System.nanoTime() + timeoutNanos;
    long poll = FIRST_POLL_NANOS;
    while (!condition.getAsBoolean()) {
      long left = deadline - System.nanoTime();
      if (left <= 0 || Thread.currentThread().isInterrupted()) {
        return false;
      }
      LockSupport.parkNanos(Math.min(left, poll));
      poll = Math.min(LAST_POLL_NANOS, poll + poll / 4);
    }
    return true;
  }

  /** As {@link #until}, but an interrupt does not end the wait. */
  public static boolean uninterruptiblyUntil(BooleanSupplier condition, long timeoutNanos) {
    long deadline = System.nanoTime() + timeoutNanos;
    boolean interrupted = false;
    try {
      while (!until(condition, deadline - System.nanoTime())) {
        if (deadline - System.nanoTime() <= 0) {
          return false;
        }
        interrupted |= Thread.interrupted();
      }
      return true;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
