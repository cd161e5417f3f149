package dev.ebbcache.map;

import dev.ebbcache.RemovalCause;

/**
 * An immutable snapshot of the counts of a {@link WeakKeyMap}, {@link WeakValueMap} or {@link
 * WeakInterner}, since it was built. Reads are not counted, so that they write to no memory.
 *
 * <p>{@link #insertCount()} equals {@link #estimatedSize()} plus the removals of every cause.
 */
public sealed interface WeakMapStats permits WeakTable.WeakMapSnapshot {
  /**
   * Returns the number of entries, including dead ones that await the drainer.
   *
   * @return the number of entries, never negative
   */
  long estimatedSize();

  /**
   * Returns how many values were stored, for a new key or over another value. Storing the very
   * instance that a key already has does not count.
   *
   * @return the number of values stored
   */
  long insertCount();

  /**
   * Returns how many values left for a cause. Only {@link RemovalCause#EXPLICIT}, {@link
   * RemovalCause#REPLACED} and {@link RemovalCause#COLLECTED} occur in a weak map.
   *
   * @param cause why they left
   * @return the number of removals
   * @throws NullPointerException if {@code cause} is null
   */
  long removalCount(RemovalCause cause);

  /**
   * Returns how many calls of the removal listener failed.
   *
   * @return the number of failures
   */
  long failedTaskCount();
}
