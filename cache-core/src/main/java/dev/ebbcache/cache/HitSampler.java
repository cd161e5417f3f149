package dev.ebbcache.cache;

import java.util.concurrent.ThreadLocalRandom;

/**
 * Decides which hits the eviction order and the protected set hear of. They hear of all, unless
 * hits are fast and far outnumber writes: little is being evicted then, and a sample ranks the
 * entries as well. Caffeine's own buffers drop most reads at such rates.
 *
 * <p>The sample follows the ratio over a period that is long for the cache, so that every phase of
 * a loop is in it. Within a period, only a run with no write at all thins it, until the next write.
 *
 * <p>The fields are not synchronized. A stale or lost value only changes the sample.
 */
final class HitSampler {
  private static final int SPARSEST = 64;

  /** The sample keeps at least this many hits for each write, or one if threads contend. */
  private static final int HITS_PER_WRITE = 4;

  /** One read in 2 to this power looks at the counts while most hits are reported. */
  private static final int LOOK_BITS = 7;

  /** One in 2 to this power reviews the period. */
  private static final int REVIEW_BITS = 12;

  private static final int SHORTEST_PERIOD = 1 << REVIEW_BITS;
  private static final int PERIOD_PER_ENTRY = 2;

  /** At a hit rate of 98%, no run is this long. */
  private static final int SHORTEST_RUN = 896;

  /** Above 100,000 hits a second, reporting costs a share of the time that can be felt. */
  private static final long FAST_HIT_NANOS = 10_000;

  /** Above a million it costs most of it, the more so if threads pass its cache lines around. */
  private static final long FASTEST_HIT_NANOS = 1_000;

  private final SoftCacheCounters counters;
  private int skipMask;
  private boolean inRun;
  private final Stretch period = new Stretch();
  private final Stretch run = new Stretch();
  private int reviewer = System.identityHashCode(Thread.currentThread());
  private boolean shared;

  HitSampler(SoftCacheCounters counters) {
    this.counters = counters;
  }

  boolean reports() {
    int dice = ThreadLocalRandom.current().nextInt();
    if (dice >>> (Integer.SIZE - REVIEW_BITS) == 0) {
      review();
    } else if (dice >>> (Integer.SIZE - LOOK_BITS) == 0 && skipMask <= 1 && !inRun) {
      lookForRun();
    }
    return (dice & (inRun ? SPARSEST - 1 : skipMask)) == 0;
  }

  void written() {
    if (inRun) {
      inRun = false;
    }
  }

  private void lookForRun() {
    boolean unbroken = run.writes() == 0;
    if (!unbroken || run.hits() >= SHORTEST_RUN) {
      inRun = unbroken && run.isFasterThan(FASTEST_HIT_NANOS);
      run.restart();
    }
  }

  private void review() {
    int thread = System.identityHashCode(Thread.currentThread());
    shared |= thread != reviewer;
    reviewer = thread;
    long hits = period.hits();
    long writes = period.writes();
    long kept = shared && period.isFasterThan(FASTEST_HIT_NANOS) ? writes : HITS_PER_WRITE * writes;
    long oneIn = period.isFasterThan(FAST_HIT_NANOS) ? hits / Math.max(1, kept) : 1;
    int mask = Integer.highestOneBit((int) Math.max(1, Math.min(SPARSEST, oneIn))) - 1;
    if (hits + writes >= SHORTEST_PERIOD + PERIOD_PER_ENTRY * counters.entryCount()) {
      skipMask = mask;
      inRun = false; // The hits may have slowed since it began.
      shared = false;
      period.restart();
    } else if (mask < skipMask && hits + writes >= SHORTEST_PERIOD) {
      skipMask = mask;
    }
  }

  /** The requests since some moment. */
  private final class Stretch {
    private long hitsBefore;
    private long writesBefore;
    private long startedAt = System.nanoTime();

    long hits() {
      return counters.hits.sum() - hitsBefore;
    }

    long writes() {
      return counters.insertCount() - writesBefore;
    }

    boolean isFasterThan(long nanosPerHit) {
      return System.nanoTime() - startedAt < nanosPerHit * hits();
    }

    void restart() {
      hitsBefore = counters.hits.sum();
      writesBefore = counters.insertCount();
      startedAt = System.nanoTime();
    }
  }
}
