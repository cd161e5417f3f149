package dev.ebbcache.internal.heap;

import dev.ebbcache.internal.law.Demand;

/**
 * A cache, as its heap budget sees it. Weight is counted in bytes if the cache has a weigher, and
 * in entries otherwise.
 */
public interface HeapConsumer {

  Counters counters();

  /**
   * Sheds down to {@code maximumWeight}, and stays below it. Called one call at a time, on the
   * cache's housekeeping lane or on the thread that closes its drainer. Either limit may be zero,
   * and the first may be {@link Long#MAX_VALUE} for none, as it is before the first call.
   */
  void limit(long maximumWeight, long protectedBytes);

  /** Gives the cache this share of its usual time for weighing entries. Called with the limits. */
  void pace(double share);

  /**
   * The budget holds these strongly, so they must not reach the cache. They are read on any thread,
   * the JVM's notification thread included, and must take constant time and no lock.
   */
  interface Counters {

    /** The weight of the entries held now. */
    long weight();

    /** The weight of all values ever stored, overwrites included. */
    long insertedWeight();

    /** The weight of all entries that ever left with the cause COLLECTED. */
    long collectedWeight();

    /** The user's own bound as it stands now, or {@link Long#MAX_VALUE}. */
    long maximumWeight();

    /** One with a weigher, and otherwise the sampled mean of an entry: NaN until there is one. */
    double bytesPerWeight();

    /** Whether entries may be far larger: there is a weigher, or sampling met opaque objects. */
    boolean isSizeDoubtful();

    long entryCount();

    long hitCount();

    long missCount();

    /** The entries that ever left with the cause SIZE or PRESSURE. */
    long shedCount();

    Demand demand();
  }
}
