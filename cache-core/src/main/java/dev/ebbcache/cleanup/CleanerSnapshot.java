package dev.ebbcache.cleanup;

import java.util.OptionalLong;

/** The counters behind {@link CleanerStats}. */
record CleanerSnapshot(
    long registeredCount,
    long cleanedCount,
    long collectedCount,
    long leakCount,
    long outstandingBytes,
    OptionalLong maximumBytes,
    long rejectedCount,
    long failedTaskCount,
    long pendingTaskCount)
    implements CleanerStats {}
