package dev.ebbcache.internal.log;

import java.util.concurrent.TimeUnit;

/** Lets a short burst of log lines through, then one every ten seconds. */
public final class LogThrottle {
  private static final int BURST = 5;
  private static final long INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final int burst;
  private long permits;
  private long refilledAt = System.nanoTime();
  private long suppressed;

  public LogThrottle() {
    this(BURST);
  }

  public LogThrottle(int burst) {
    this.burst = burst;
    this.permits = burst;
  }

  /**
   * Asks to log one line. Returns -1 if the line must be dropped, otherwise how many were dropped
   * since the last one.
   */
  public long acquire() {
    return acquire(System.nanoTime());
  }

  synchronized long acquire(long now) {
    long earned = (now - refilledAt) / INTERVAL_NANOS;
    if (earned > 0) {
      permits = Math.min(burst, permits + earned);
      refilledAt = now;
    }
    if (permits == 0) {
      suppressed++;
      return -1;
    }
    permits--;
    long dropped = suppressed;
    suppressed = 0;
    return dropped;
  }

  /** Counts a line that was dropped without asking. */
  public synchronized void skip() {
    suppressed++;
  }

  /** Returns the ending for a line that follows {@code dropped} suppressed ones. */
  public static String suffix(long dropped) {
    return dropped == 0 ? "" : " (" + dropped + " similar reports were not logged)";
  }
}
