package dev.ebbcache.cache;

import dev.ebbcache.RemovalCause;
import java.util.OptionalLong;

/**
 * An immutable snapshot of the counts of a {@link SoftCache}, since it was built.
 *
 * <p>{@link #insertCount()} equals {@link #estimatedSize()} plus the removals of every cause.
 */
public sealed interface SoftCacheStats permits SoftCacheSnapshot {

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
    long requests = hitCount() + missCount();
    return requests == 0 ? 1 : (double) hitCount() / requests;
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
}
