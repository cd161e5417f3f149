package dev.ebbcache.drain;

import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** A drainer's options, already checked. */
record DrainerSettings(
    @Nullable String name,
    int workers,
    int spareWorkers,
    long slowTaskNanos,
    @Nullable ThreadFactory threadFactory) {

  /** Not tied to the processor count: cleanup actions tend to block rather than compute. */
  public static final int WORKERS = 4;

  public static final int SPARE_WORKERS = 12;
  public static final long SLOW_TASK_NANOS = 10_000_000_000L;
}
