package dev.ebbcache.cache;

import dev.ebbcache.RemovalCause;

/** The counters behind {@link ResourceCacheStats}. */
record ResourceCacheSnapshot(
    long hitCount,
    long missCount,
    long loadSuccessCount,
    long loadFailureCount,
    long totalLoadTime,
    long insertCount,
    long estimatedSize,
    long explicitCount,
    long expiredCount,
    long sizeCount,
    long openCount,
    long activeLeaseCount,
    long leakCount,
    long failedTaskCount)
    implements ResourceCacheStats {

  @Override
  public long removalCount(RemovalCause cause) {
    return switch (cause) {
      case EXPLICIT -> explicitCount;
      case EXPIRED -> expiredCount;
      case SIZE -> sizeCount;
      case REPLACED, COLLECTED, PRESSURE -> 0;
    };
  }
}
