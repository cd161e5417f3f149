package dev.ebbcache.internal.heap;

import dev.ebbcache.internal.heap.HeapReading.Kind;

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
  static final double FADE = Tune.get("fade", 0.8);

  private double estimate;
  private double surge;
  private double lastRest;
  private double lastTrough;
  private Kind lastKind = Kind.YOUNG;
  private boolean first = true;
  private boolean confirmed;

  void update(Kind kind, double rest, double discarded) {
    double before = estimate;
    confirmed = false;
    if (lastKind == Kind.MIXED && kind == Kind.YOUNG) {
      confirm(lastRest);
    }
    if (kind == Kind.FULL || first) {
      estimate = rest;
      lastTrough = rest;
      confirmed = true;
    } else {
      estimate = Math.min(rest, estimate + Math.max(0, rest - lastRest - discarded));
      if (kind == Kind.CYCLE) {
        confirm(rest);
      }
    }
    lastTrough = Math.min(lastTrough, rest);
    surge = first ? 0 : Math.max(0, surge * FADE + Math.max(0, estimate) - Math.max(0, before));
    lastRest = rest;
    lastKind = kind;
    first = false;
  }

  /**
   * A concurrent pass misses what was evicted while it ran, so it takes two to raise the figure.
   */
  private void confirm(double trough) {
    estimate = Math.max(estimate, Math.min(trough, lastTrough));
    lastTrough = trough;
    confirmed = true;
  }

  double bytes() {
    return Math.max(0, estimate);
  }

  /** How much the estimate has risen over the last few readings. */
  double surge() {
    return surge;
  }

  /** Whether the last reading came from, or ended, a look at the old objects. */
  boolean isConfirmed() {
    return confirmed;
  }
}
