package dev.ebbcache.cache;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.RemovalCause;
import java.util.EnumMap;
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
    long failedTaskCount,
    CacheSizing sizing)
    implements SoftCacheStats {

  @Override
  public long removalCount(RemovalCause cause) {
    return removals.getOrDefault(Objects.requireNonNull(cause, "cause"), 0L);
  }

  @Override
  public long collectedValueCount() {
    return Math.max(0, removalCount(RemovalCause.COLLECTED) - collectedKeyCount);
  }

  @Override
  public SoftCacheStats minus(SoftCacheStats other) {
    Objects.requireNonNull(other, "other");
    Map<RemovalCause, Long> fewer = new EnumMap<>(removals);
    fewer.replaceAll((cause, count) -> Math.max(0, count - other.removalCount(cause)));
    return new SoftCacheSnapshot(
        Math.max(0, hitCount - other.hitCount()),
        Math.max(0, missCount - other.missCount()),
        Math.max(0, loadSuccessCount - other.loadSuccessCount()),
        Math.max(0, loadFailureCount - other.loadFailureCount()),
        Math.max(0, totalLoadTime - other.totalLoadTime()),
        estimatedSize,
        estimatedBytes,
        protectedCount,
        Math.max(0, insertCount - other.insertCount()),
        fewer,
        Math.max(0, collectedKeyCount - other.collectedKeyCount()),
        Math.max(0, failedTaskCount - other.failedTaskCount()),
        sizing);
  }
}
