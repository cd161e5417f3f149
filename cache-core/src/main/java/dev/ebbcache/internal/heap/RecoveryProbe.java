package dev.ebbcache.internal.heap;

/**
 * Lets caches that have given way to the application try again.
 *
 * <p>When the application drops its data, only a collection of the old objects shows it, and caches
 * that stay within their limit may never cause one. So after a wait they get back a growing part of
 * what they gave up. That ends in such a collection; if the data is still there, the next wait is
 * twice as long. Data that outlasts the longest wait is taken to be permanent, unless it starves
 * the caches.
 */
final class RecoveryProbe {
  private static final long FIRST_WAIT_NANOS = 400_000_000L;
  private static final long LONGEST_WAIT_NANOS = 60_000_000_000L;

  /** A budget above this share of the usual one is not worth a collection. */
  private static final double NEARLY_ALL = 0.75;

  private long waitNanos = FIRST_WAIT_NANOS;
  private long waitedNanos;
  private long lastReading;
  private double usual;
  private boolean waiting;

  /**
   * Returns the bytes that the caches may take on top of the budget.
   *
   * @param starvedBelow the least budget that counts as usual
   * @param confirmed whether the collector has just been through the old objects
   */
  double allowance(double budget, double starvedBelow, boolean confirmed, long now) {
    usual = Math.max(usual, Math.max(budget, 2 * starvedBelow));
    // One long pause of the collector must not use up the wait.
    waitedNanos += Math.min(now - lastReading, waitNanos / 2);
    lastReading = now;
    boolean wasWaiting = waiting;
    waiting = budget < NEARLY_ALL * usual;
    if (!waiting || !wasWaiting) {
      waitNanos = FIRST_WAIT_NANOS;
      waitedNanos = 0;
    } else if (confirmed) {
      if (waitedNanos > waitNanos) {
        backOff(budget);
      }
      waitedNanos = 0;
    }
    double progress = (double) (waitedNanos - waitNanos) / waitNanos;
    return Math.max(0, Math.min(1, progress)) * Math.max(0, usual - budget);
  }

  private void backOff(double budget) {
    if (waitNanos == LONGEST_WAIT_NANOS) {
      usual = budget;
    }
    waitNanos = Math.min(LONGEST_WAIT_NANOS, 2 * waitNanos);
  }
}
