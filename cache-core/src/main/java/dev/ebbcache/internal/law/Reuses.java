package dev.ebbcache.internal.law;

/**
 * A histogram of lookups by the number of entries that a cache would need to answer them. Each
 * doubling of that number has four buckets. Not thread-safe.
 */
final class Reuses {
  private static final int PER_DOUBLING = 4;
  private static final int BUCKETS = 32 * PER_DOUBLING;

  /** A depth that few lookups could have reached is not scaled up by more than this. */
  private static final double MOST_SCALING = 8;

  /** Past the sample's reach, the curve is continued for so many buckets. */
  private static final int FORESEEN_BUCKETS = 3 * PER_DOUBLING;

  private final float[] reuses = new float[BUCKETS];

  /** Hits on keys that the sample did not know, under the size that the cache had. */
  private final float[] unplaced = new float[BUCKETS];

  /** All sampled lookups, under how far back the sample could see at the time. */
  private final float[] lookups = new float[BUCKETS];

  void addLookup(double reach, int weight) {
    lookups[bucketOf(reach)] += weight;
  }

  void addReuse(double entries, int weight) {
    reuses[bucketOf(entries)] += weight;
  }

  void addUnplaced(double entries, int weight) {
    unplaced[bucketOf(entries)] += weight;
  }

  void takeFrom(Reuses other) {
    for (int i = 0; i < BUCKETS; i++) {
      reuses[i] += other.reuses[i];
      unplaced[i] += other.unplaced[i];
      lookups[i] += other.lookups[i];
    }
    other.fade(0);
  }

  void fade(double kept) {
    for (int i = 0; i < BUCKETS; i++) {
      reuses[i] *= (float) kept;
      unplaced[i] *= (float) kept;
      lookups[i] *= (float) kept;
    }
  }

  /**
   * The curve of an LRU cache that had {@code requests} lookups, sampled or not, while these came.
   * Those of its {@code realHits} with {@code held} entries that the sample does not explain are
   * put down to a few hot keys, {@code unseen} at the most, of which it happens to have none.
   */
  MissCurve curve(double requests, double realHits, double held, double unseen) {
    double[] hits = new double[BUCKETS];
    double all = 0;
    for (float count : lookups) {
      all += count;
    }
    // A sample of few keys may have seen fewer lookups than there were misses.
    double unanswered = Math.max(all, requests - realHits);
    double couldSee = all;
    int reach = 0;
    for (int i = 0; i < BUCKETS; i++) {
      // While the sample was young, only some lookups could have shown a deep reuse.
      double scaling = couldSee > all / MOST_SCALING ? all / couldSee : MOST_SCALING;
      reach = scaling < MOST_SCALING ? i : reach;
      hits[i] = reuses[i] * scaling + unplaced[i];
      unanswered -= hits[i];
      couldSee -= lookups[i];
    }
    unanswered = continueBeyond(reach, hits, Math.max(0, unanswered));
    double unexplained = realHits;
    for (int i = 0; i <= bucketOf(held); i++) {
      unexplained -= hits[i];
    }
    // Those keys may not all be held yet, so twice the entries are taken to be worth having.
    hits[bucketOf(Math.min(unseen, 2 * held))] += Math.max(0, unexplained);

    double[] entries = new double[BUCKETS + 1];
    double[] missRates = new double[BUCKETS + 1];
    missRates[BUCKETS] = unanswered / requests;
    for (int i = BUCKETS - 1; i >= 0; i--) {
      entries[i + 1] = Math.pow(2, (i + 1.0) / PER_DOUBLING);
      missRates[i] = missRates[i + 1] + hits[i] / requests;
    }
    return new MissCurve(entries, missRates);
  }

  /**
   * Assumes that each further doubling brings what the last one did, as under Zipf's law. Otherwise
   * a cache that is still filling would see no reason to grow. Returns what is still unanswered.
   */
  private static double continueBeyond(int reach, double[] hits, double unanswered) {
    double usual = 0;
    for (int i = Math.max(0, reach - PER_DOUBLING); i < reach; i++) {
      usual += hits[i];
    }
    double left = unanswered;
    for (int i = reach; i < Math.min(BUCKETS, reach + FORESEEN_BUCKETS); i++) {
      double added = Math.min(left, Math.max(0, usual / PER_DOUBLING - hits[i]));
      hits[i] += added;
      left -= added;
    }
    return left;
  }

  private static int bucketOf(double entries) {
    int bucket = (int) (Math.log(Math.max(1, entries)) * (PER_DOUBLING / Math.log(2)));
    return Math.min(BUCKETS - 1, bucket);
  }
}
