package dev.ebbcache.cache;

import java.util.concurrent.ThreadLocalRandom;

/**
 * Decides which hits the eviction order and the protected set hear of. They hear of all, unless
 * hits are fast and far outnumber misses: little is being evicted then, and a sample ranks the
 * entries as well. Caffeine's own buffers drop most reads at such rates.
 *
 * <p>The fields are not synchronized. A stale or lost value only changes the sample.
 */
final class HitSampler {
  private static final int SPARSEST = 64;

  /** The sample keeps at least this many hits for each miss or write. */
  private static final int HITS_PER_WRITE = 4;

  /** One read in 2 to this power reviews the rate, if there have been that many since the last. */
  private static final int REVIEW_BITS = 12;

  /** Above 100,000 hits a second, reporting costs a share of the time that can be felt. */
  private static final long FAST_HIT_NANOS = 10_000;

  private final SoftCacheCounters counters;
  private int skipMask;
  private long hitsAtReview;
  private long writesAtReview;
  private long reviewedAt = System.nanoTime();

  HitSampler(SoftCacheCounters counters) {
    this.counters = counters;
  }

  boolean reports() {
    int dice = ThreadLocalRandom.current().nextInt();
    if (dice >>> (Integer.SIZE - REVIEW_BITS) == 0) {
      review();
    }
    return (dice & skipMask) == 0;
  }

  private void review() {
    long hits = counters.hits.sum() - hitsAtReview;
    long writes = counters.insertCount() - writesAtReview;
    if (hits + writes >= 1 << REVIEW_BITS) {
      long now = System.nanoTime();
      boolean fast = now - reviewedAt < FAST_HIT_NANOS * hits;
      long oneIn = fast ? hits / Math.max(1, HITS_PER_WRITE * writes) : 1;
      skipMask = Integer.highestOneBit((int) Math.max(1, Math.min(SPARSEST, oneIn))) - 1;
      hitsAtReview += hits;
      writesAtReview += writes;
      reviewedAt = now;
    }
  }
}
