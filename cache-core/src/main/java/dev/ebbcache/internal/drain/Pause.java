package dev.ebbcache.internal.drain;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Short polling waits, for conditions that nobody signals because signalling would cost more. */
final class Pause {
  private static final long FIRST_POLL_NANOS = 50_000;
  private static final long LAST_POLL_NANOS = 2_000_000;
  private static final long MEMORY_PAUSE_NANOS = 10_000_000;

  /** How often an allocation that must not be lost is tried, with {@link #forMemory} between. */
  static final int MEMORY_ATTEMPTS = 100;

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

  /** Gives other threads time to let go of memory after an {@link OutOfMemoryError}. */
  static void forMemory() {
    LockSupport.parkNanos(MEMORY_PAUSE_NANOS);
  }
}
