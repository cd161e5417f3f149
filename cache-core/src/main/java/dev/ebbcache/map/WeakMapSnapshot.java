package dev.ebbcache.map;

import dev.ebbcache.RemovalCause;

record WeakMapSnapshot(
    long estimatedSize,
    long insertCount,
    long explicitCount,
    long replacedCount,
    long collectedCount,
    long failedTaskCount)
    implements WeakMapStats {

  @Override
  public long removalCount(RemovalCause cause) {
    return switch (cause) {
      case EXPLICIT -> explicitCount;
      case REPLACED -> replacedCount;
      case COLLECTED -> collectedCount;
      case EXPIRED, SIZE, PRESSURE -> 0;
    };
  }
}
