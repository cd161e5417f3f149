package dev.ebbcache.drain;

import java.time.Duration;

/** The one implementation of {@link ComponentStats}. */
record ComponentSnapshot(long pendingTaskCount, Duration taskTime, long throttledWriteCount)
    implements ComponentStats {}
