package dev.ebbcache.heap;

import dev.ebbcache.internal.monitor.HeapReading.Kind;

/**
 * Estimates how much of the heap is not the caches' to use.
 *
 * <p>The heap's use less the caches' bytes, here called the rest, is only an upper bound: it counts
 * old garbage, and above all what the caches have just evicted. Acting on it would shed again for
 * what was already shed. So the estimate rises only by growth that evictions do not explain, falls
 * to the rest whenever that is lower, and is corrected each time the collector has been through the
 * old objects.
 */
final class ApplicationEstimator {
  /** How much of a surge is remembered at the next reading. */
  private static final double FADE = 0.8;

  /** Collections of the whole heap are far apart, and have freed what was shed for the surge. */
  private static final double WHOLE_HEAP_FADE = 0.3;

  /** The caches have heard of all that a collection cleared within this many readings. */
  private static final int DRAIN_READINGS = 2;

  /** G1 spreads the old garbage over at most this many collections. */
  private static final int LONGEST_MIXED_RUN = 8;

  private long readingsSinceWholeHeap = DRAIN_READINGS;
  private double estimate;

  /** The part of the estimate that only young collections vouch for. */
  private double provisional;

  private double surge;
  private double lastRest;
  private double lastTrough;
  private double lastUsed;
  private int mixedInARow;
  private boolean first = true;
  private boolean confirmed;

  /**
   * Takes a reading. {@code discarded} is what is known to have become garbage since the one
   * before, and {@code collected} what the caches have found cleared.
   */
  void update(Kind kind, double used, double cached, double discarded, double collected) {
    double rest = used - cached;
    double before = estimate;
    double garbage = discarded;
    if (++readingsSinceWholeHeap <= DRAIN_READINGS) {
      // That collection freed these values, but its reading still counted them as the caches'.
      estimate += collected;
      lastRest += collected;
      lastTrough += collected;
    } else {
      garbage += collected;
    }
    if (kind.coversWholeHeap()) {
      readingsSinceWholeHeap = 0;
    }
    confirmed = false;
    if (mixedInARow > 0 && (kind == Kind.YOUNG || mixedInARow == LONGEST_MIXED_RUN)) {
      confirm(lastRest);
      mixedInARow = 0;
    }
    mixedInARow = kind == Kind.MIXED ? mixedInARow + 1 : 0;
    if (kind == Kind.FULL || first) {
      estimate = rest;
      lastTrough = rest;
      provisional = 0;
      confirmed = true;
    } else {
      follow(rest, kind == Kind.YOUNG ? Math.max(lastRest - rest, lastUsed - used) : 0, garbage);
      if (kind == Kind.CYCLE) {
        confirm(rest);
      }
    }
    lastTrough = Math.min(lastTrough, rest);
    // It may go below zero, so that the way back from a dip is not taken for growth.
    double fade = kind.coversWholeHeap() && surge > 0 ? WHOLE_HEAP_FADE : FADE;
    surge = first ? 0 : surge * fade + estimate - before;
    lastRest = rest;
    lastUsed = used;
    first = false;
  }

  /**
   * What one young collection found alive the next may free, as a buffer in use or a humongous
   * array. That takes the rise back, or every such ripple would raise the estimate for good.
   */
  private void follow(double rest, double fall, double garbage) {
    double risen = Math.max(0, rest - lastRest - garbage);
    // New garbage may hide part of the fall, as it was allowed to explain part of the rise.
    double fallen = fall > 0 ? Math.min(provisional, fall + Math.min(fall, garbage)) : 0;
    double next = Math.min(rest, estimate + risen - fallen);
    provisional = Math.max(0, provisional + next - estimate);
    estimate = next;
  }

  /** The caches were found to hold so many bytes more than was thought, and the rest less. */
  void restate(double cacheBytes) {
    estimate -= cacheBytes;
    lastRest -= cacheBytes;
    lastTrough -= cacheBytes;
  }

  /**
   * A concurrent pass misses what was evicted while it ran, so it takes two to raise the figure.
   */
  private void confirm(double trough) {
    estimate = Math.max(estimate, Math.min(trough, lastTrough));
    lastTrough = trough;
    provisional = 0;
    confirmed = true;
  }

  double bytes() {
    return Math.max(0, estimate);
  }

  /** How much the estimate has risen over the last few readings. */
  double surge() {
    return Math.max(0, surge);
  }

  /** Whether the last reading came from, or ended, a look at the old objects. */
  boolean isConfirmed() {
    return confirmed;
  }
}
