package dev.ebbcache.cache;

import dev.ebbcache.RemovalCause;

/**
 * An immutable snapshot of a {@link ResourceCache}'s counters, since it was built. They are read
 * one after another, so they agree exactly only while the cache is quiet: {@link #insertCount()}
 * then equals {@link #estimatedSize()} plus the removals of every cause.
 */
public sealed interface ResourceCacheStats permits ResourceCache.ResourceCacheSnapshot {

  /**
   * Returns how many leases were on a value that was cached, or that another thread was opening.
   *
   * @return the count
   */
  long hitCount();

  /**
   * Returns how many calls of {@code acquire} called the opener, or shared another call's failure.
   *
   * @return the count
   */
  long missCount();

  /**
   * Returns the share of hits.
   *
   * @return from 0 to 1; 1 if nothing has been acquired
   */
  default double hitRate() {
    long requests = hitCount() + missCount();
    return requests == 0 ? 1 : (double) hitCount() / requests;
  }

  /**
   * Returns how many calls of the opener returned a value.
   *
   * @return the count
   */
  long loadSuccessCount();

  /**
   * Returns how many calls of the opener threw or returned null.
   *
   * @return the count
   */
  long loadFailureCount();

  /**
   * Returns the time spent in the opener.
   *
   * @return nanoseconds, failures included
   */
  long totalLoadTime();

  /**
   * Returns how many values were stored.
   *
   * @return the count, without those that were invalidated while they were being opened
   */
  long insertCount();

  /**
   * Returns the number of cached values.
   *
   * @return the number, with those that have expired and not yet left
   */
  long estimatedSize();

  /**
   * Returns how many values left for a cause. Only {@link RemovalCause#EXPLICIT}, {@link
   * RemovalCause#EXPIRED} and {@link RemovalCause#SIZE} occur in a resource cache.
   *
   * @param cause why they left
   * @return the number of removals
   * @throws NullPointerException if {@code cause} is null
   */
  long removalCount(RemovalCause cause);

  /**
   * Returns how many values left without having been invalidated.
   *
   * @return the removals for size and by expiry
   */
  default long evictionCount() {
    return removalCount(RemovalCause.SIZE) + removalCount(RemovalCause.EXPIRED);
  }

  /**
   * Returns how many values are open.
   *
   * @return the cached values, and those that have left but are leased or wait to be closed
   */
  long openCount();

  /**
   * Returns how many leases have not been returned.
   *
   * @return the count, with forgotten ones that have not been collected yet
   */
  long activeLeaseCount();

  /**
   * Returns how many leases were collected without having been closed.
   *
   * @return the count
   */
  long leakCount();

  /**
   * Returns how many calls of a value's {@code close}, or of the leak listener, failed.
   *
   * @return the count
   */
  long failedTaskCount();
}
