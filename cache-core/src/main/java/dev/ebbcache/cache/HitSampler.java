package dev.ebbcache.cache;

import java.util.concurrent.ThreadLocalRandom;

/**
 * Decides which hits the eviction policy and the protected set hear of. They hear of all, except in
 * a long and fast run of hits with no write: nothing is being evicted then, and a sample ranks the
 * entries as well. Caffeine's own buffers drop most reads at such rates.
 *
 * <p>The fields are not synchronized. A stale or lost value only changes the sample.
 */
final class HitSampler {
  private static final int ONE_IN = 64;

  /** Reported hits between two looks at the clock. At a hit rate of 98%, no run is this long. */
  private static final int RUN = 512;

  /** Above a million hits a second, reporting costs a share of the time that can be felt. */
  private static final long FAST_HIT_NANOS = 1_000;

  private boolean sampling;
  private int reported;
  private long runStartedAt;

  boolean skips() {
    return sampling && (ThreadLocalRandom.current().nextInt() & (ONE_IN - 1)) != 0;
  }

  void hitReported() {
    int hits = ++reported;
    if (hits == RUN) {
      runStartedAt = System.nanoTime();
    } else if (hits >= 2 * RUN) {
      long now = System.nanoTime();
      sampling = now - runStartedAt < FAST_HIT_NANOS * RUN * (sampling ? ONE_IN : 1);
      runStartedAt = now;
      reported = RUN;
    }
  }

  void written() {
    sampling = false;
    reported = 0;
  }
}
