package dev.ebbcache.redis;

/**
 * Decides which copies one call may return. The caller applies the bound on staleness itself, so it
 * holds however late any timer or I/O thread runs.
 *
 * <p>It must be made before the copies are looked up. Otherwise a caller could pick up an outdated
 * copy, stall while the invalidation and then a heartbeat arrive, and take that heartbeat as proof.
 *
 * @param startedAt when the call began
 * @param oldest the earliest moment whose values the call may return
 * @param confirmed whether every change up to {@code oldest} has been applied to the copies
 * @param epoch the earliest epoch whose copies are still tracked
 */
record Freshness(long startedAt, long oldest, boolean confirmed, long epoch) {

  static Freshness of(Link link, long now, long maximumStalenessNanos) {
    long oldest = now - maximumStalenessNanos;
    // Before the epoch, for the same reason: a heartbeat must not vouch for a flush not yet seen.
    boolean confirmed = link.confirmedAt() - oldest >= 0;
    return new Freshness(now, oldest, confirmed, link.epoch());
  }

  /** Always true of a copy that was asked for after this was made, so one reload is enough. */
  boolean allows(Copy<?> copy) {
    return copy.epoch >= epoch
        && copy.expiresAt - startedAt >= 0
        && (confirmed || copy.askedAt - oldest >= 0);
  }
}
