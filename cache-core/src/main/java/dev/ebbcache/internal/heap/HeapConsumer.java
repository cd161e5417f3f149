package dev.ebbcache.internal.heap;

/**
 * A cache, as its heap budget sees it. Weight is counted in bytes if the cache has a weigher, and
 * in entries otherwise.
 */
public interface HeapConsumer {

  boolean weighsBytes();

  Counters counters();

  /**
   * Sheds down to {@code maximumWeight}, and stays below it. Called on the cache's housekeeping
   * lane, one call at a time. Either limit may be zero, or {@link Long#MAX_VALUE} for none. Before
   * the first call there is no limit on weight, and the cache's own on protection.
   */
  void limit(long maximumWeight, long maximumProtectedWeight);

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

    /** Hits and misses so far. */
    long requestCount();
  }
}
