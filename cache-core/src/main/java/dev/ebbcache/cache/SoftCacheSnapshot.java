package dev.ebbcache.cache;

import dev.ebbcache.RemovalCause;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;

record SoftCacheSnapshot(
    long hitCount,
    long missCount,
    long loadSuccessCount,
    long loadFailureCount,
    long totalLoadTime,
    long estimatedSize,
    OptionalLong estimatedBytes,
    long protectedCount,
    long insertCount,
    Map<RemovalCause, Long> removals,
    long collectedKeyCount,
    long failedTaskCount)
    implements SoftCacheStats {

  @Override
  public long removalCount(RemovalCause cause) {
    return removals.getOrDefault(Objects.requireNonNull(cause, "cause"), 0L);
  }

  @Override
  public long collectedValueCount() {
    return removalCount(RemovalCause.COLLECTED) - collectedKeyCount;
  }
}
