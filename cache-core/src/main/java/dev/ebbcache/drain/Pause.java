package dev.ebbcache.drain;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Short polling waits, for conditions that nobody signals because signalling would cost more. */
final class Pause {
  private static final long FIRST_POLL_NANOS = 50_000;
  private static final long LAST_POLL_NANOS = 2_000_000;
  private static final long MEMORY_PAUSE_NANOS = 10_000_000;

  private Pause() {}

  /**
   * Returns whether the condition held before the deadline or an interrupt, which it leaves set.
   */
  static boolean until(BooleanSupplier condition, long deadline) {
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
  static boolean uninterruptiblyUntil(BooleanSupplier condition, long deadline) {
    boolean interrupted = false;
    try {
      while (!until(condition, deadline)) {
        if (deadline - System.nanoTime() <= 0) {
          return false;
        }
        interrupted |= Thread.interrupted();
      }
      return true;
    } finally {
      restore(interrupted);
    }
  }

  /** Gives other threads time to let go of memory after an {@link OutOfMemoryError}. */
  static void forMemory() {
    boolean interrupted = Thread.interrupted();
    LockSupport.parkNanos(MEMORY_PAUSE_NANOS);
    restore(interrupted);
  }

  private static void restore(boolean interrupted) {
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
