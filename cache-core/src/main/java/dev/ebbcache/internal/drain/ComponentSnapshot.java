package dev.ebbcache.internal.drain;

import dev.ebbcache.drain.ComponentStats;
import java.time.Duration;

/** The one implementation of {@link ComponentStats}. */
public record ComponentSnapshot(long pendingTaskCount, Duration taskTime, long throttledWriteCount)
    implements ComponentStats {}
