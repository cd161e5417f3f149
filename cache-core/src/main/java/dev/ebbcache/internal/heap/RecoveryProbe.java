package dev.ebbcache.internal.heap;

/**
 * Lets starved caches try again.
 *
 * <p>When the application drops its data, only a collection of the old objects shows it, and with
 * the caches empty nothing may ever cause one. So after a wait they get a growing allowance. It
 * ends in that collection; if the heap is still full then, the next wait is twice as long.
 */
final class RecoveryProbe {
  private static final long FIRST_WAIT_NANOS = 1_000_000_000L;
  private static final long LONGEST_WAIT_NANOS = 60_000_000_000L;

  private long waitNanos = FIRST_WAIT_NANOS;
  private long confirmedAt;
  private boolean wasStarved;

  /** Returns how much of the allowance is granted, from 0 to 1. */
  double update(boolean starved, boolean confirmed, long now) {
    if (!starved || !wasStarved) {
      waitNanos = FIRST_WAIT_NANOS;
      confirmedAt = now;
    } else if (confirmed) {
      if (now - confirmedAt > waitNanos) {
        waitNanos = Math.min(LONGEST_WAIT_NANOS, 2 * waitNanos);
      }
      confirmedAt = now;
    }
    wasStarved = starved;
    return Math.max(0, Math.min(1, (double) (now - confirmedAt - waitNanos) / waitNanos));
  }
}
