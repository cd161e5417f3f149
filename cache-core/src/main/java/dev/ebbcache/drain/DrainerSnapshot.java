package dev.ebbcache.drain;

import java.time.Duration;

/** The one implementation of {@link DrainerStats}. */
record DrainerSnapshot(
    long estimatedBacklog,
    long pendingTaskCount,
    Duration lag,
    int threadCount,
    long completedTaskCount,
    long failedTaskCount,
    int stuckTaskCount,
    long slowTaskCount,
    long throttledWriteCount,
    boolean saturated)
    implements DrainerStats {}
