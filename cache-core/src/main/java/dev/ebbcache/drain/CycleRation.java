package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Census;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/**
 * Rations new references while a concurrent collector has yet to look at them.
 *
 * <p>An entry outlives its referent by a whole cycle, and there is no backlog to see until that
 * cycle ends. Under ZGC or Shenandoah, writers can fill the heap in the meantime, and the cycle
 * then frees nothing. The other collectors stop the writers by themselves when the nursery is full.
 */
final class CycleRation {
  /** An entry and the smallest referent, with uncompressed pointers. */
  private static final long BYTES_PER_REFERENCE = 96;

  /** For each cycle. The collector may be in no hurry to start one. */
  private static final long LONGEST_RATIONING_NANOS = 1_000_000_000L;

  private final long ration = Runtime.getRuntime().maxMemory() / 4 / BYTES_PER_REFERENCE;

  private WeakReference<Object> sentinel = new WeakReference<>(null);
  private long created;
  private boolean rationing;
  private long rationingSince;

  /** Asked only when it matters, since loading the management classes takes a while. */
  private @Nullable Boolean concurrent;

  /** Counts {@link BacklogGauge#SAMPLING} new references. Returns whether the writer must pause. */
  synchronized boolean isExceeded(Census writersComponent) {
    if (sentinel.refersTo(null)) {
      sentinel = new WeakReference<>(new Object());
      created = 0;
      rationing = false;
    }
    created += BacklogGauge.SAMPLING;
    // What was closed or removed again is plain garbage, however much of it there is.
    if (created <= ration || writersComponent.referenceCount() <= ration) {
      return false;
    }
    if (concurrent == null) {
      concurrent = collectorIsConcurrent();
    }
    if (!concurrent || !heapIsHalfFull()) {
      return false;
    }
    if (!rationing) {
      rationing = true;
      rationingSince = System.nanoTime();
    }
    return System.nanoTime() - rationingSince < LONGEST_RATIONING_NANOS;
  }

  private static boolean heapIsHalfFull() {
    Runtime runtime = Runtime.getRuntime();
    return runtime.totalMemory() - runtime.freeMemory() > runtime.maxMemory() / 2;
  }

  private static boolean collectorIsConcurrent() {
    try {
      for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
        if (collector.getName().endsWith("Cycles")) {
          return true;
        }
      }
      return false;
    } catch (LinkageError | SecurityException unavailable) {
      return false;
    }
  }
}
