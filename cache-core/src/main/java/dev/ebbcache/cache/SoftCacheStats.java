package dev.ebbcache.cache;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.RemovalCause;
import java.util.OptionalLong;

/**
 * An immutable snapshot of the counts of a {@link SoftCache}, since it was built.
 *
 * <p>{@link #insertCount()} equals {@link #estimatedSize()} plus the removals of every cause.
 */
public sealed interface SoftCacheStats permits SoftCacheCounters.SoftCacheSnapshot {

  /**
   * Returns how many lookups found a value. The map view's {@code get}, {@code getOrDefault} and
   * {@code computeIfAbsent} count as lookups.
   *
   * @return the number of hits
   */
  long hitCount();

  /**
   * Returns how many lookups found no value, including those that then waited for another's load.
   *
   * @return the number of misses
   */
  long missCount();

  /**
   * Returns the share of the lookups that were hits.
   *
   * @return from 0 to 1; 1 before the first lookup
   */
  default double hitRate() {
    return requestCount() == 0 ? 1 : (double) hitCount() / requestCount();
  }

  /** {@return the number of lookups: hits and misses} */
  default long requestCount() {
    return hitCount() + missCount();
  }

  /** {@return the share of the lookups that were misses; 0 before the first} */
  default double missRate() {
    return requestCount() == 0 ? 0 : (double) missCount() / requestCount();
  }

  /** {@return the mean time of a load or refresh in nanoseconds; 0 before the first} */
  default double averageLoadPenalty() {
    long loads = loadSuccessCount() + loadFailureCount();
    return loads == 0 ? 0 : (double) totalLoadTime() / loads;
  }

  /**
   * Returns how many loads and refreshes gave a value. A bulk load counts once.
   *
   * @return the number of successful loads
   */
  long loadSuccessCount();

  /**
   * Returns how many loads and refreshes threw or returned null. A bulk load counts once.
   *
   * @return the number of failed loads
   */
  long loadFailureCount();

  /**
   * Returns the time that all finished loads and refreshes took, by the system's clock.
   *
   * @return the total in nanoseconds
   */
  long totalLoadTime();

  /**
   * Returns the number of entries, including expired and collected ones that await removal.
   *
   * @return the number of entries, never negative
   */
  long estimatedSize();

  /**
   * Returns the weight of the entries.
   *
   * @return the sum of the weigher's results, or empty if there is no weigher
   */
  OptionalLong estimatedBytes();

  /**
   * Returns how many values are held strongly, so that the collector cannot clear them.
   *
   * @return the number of protected entries
   */
  long protectedCount();

  /**
   * Returns how many values were stored, for a new key or over another value. Storing the very
   * instance that a key already has does not count.
   *
   * @return the number of values stored
   */
  long insertCount();

  /**
   * Returns how many values left for a cause.
   *
   * @param cause why they left
   * @return the number of removals
   * @throws NullPointerException if {@code cause} is null
   */
  long removalCount(RemovalCause cause);

  /**
   * Returns how many entries left without the application asking: collected, expired, or shed for
   * size or pressure.
   *
   * @return the number of evictions
   */
  default long evictionCount() {
    return removalCount(RemovalCause.COLLECTED)
        + removalCount(RemovalCause.EXPIRED)
        + removalCount(RemovalCause.SIZE)
        + removalCount(RemovalCause.PRESSURE);
  }

  /**
   * Returns how many of the {@link RemovalCause#COLLECTED} entries had lost their weak key.
   *
   * @return the number of collected keys
   */
  long collectedKeyCount();

  /**
   * Returns how many of the {@link RemovalCause#COLLECTED} entries had lost only their value.
   *
   * @return the number of collected values
   */
  long collectedValueCount();

  /**
   * Returns how many background tasks failed: listener calls, refreshes and the cache's own upkeep.
   *
   * @return the number of failures
   */
  long failedTaskCount();

  /** {@return how large the cache may be and why, as of the latest garbage collection} */
  CacheSizing sizing();

  /**
   * Returns the counts since an earlier snapshot, none below zero. The size, the bytes, the number
   * protected and the sizing are no counts of events, and stay those of this snapshot.
   *
   * @param other the earlier snapshot
   * @return the difference
   */
  SoftCacheStats minus(SoftCacheStats other);
}
