package dev.ebbcache.drain;

import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.workers.DrainerThreads;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Rations new references while a concurrent collector has yet to look at them.
 *
 * <p>An entry outlives its referent by a whole cycle, and there is no backlog to see until that
 * cycle ends. Under ZGC or Shenandoah, writers can fill the heap in the meantime, and the cycle
 * then frees nothing. The other collectors stop the writers by themselves when the nursery is full.
 *
 * <p>Each step of growth ends with a marker, a weak reference to nothing of use. A cycle clears
 * only what is older than its start, so the markers still set tell how much it has not seen.
 *
 * <p>Slowing the writers is not enough: the collector starts a cycle when it expects the heap to
 * run out, so it would only start later, on as full a heap. At half of the ration ZGC is therefore
 * asked for a cycle, which stops no thread but the one that asks. Once the ration is spent, writers
 * are all but stopped until that cycle ends, however slow it is. Shenandoah is not asked: it would
 * clear every soft reference, and so empty the other components' caches.
 */
final class CycleRation {
  /** An entry and the smallest referent, with uncompressed pointers. */
  private static final long BYTES_PER_REFERENCE = 96;

  /** The ration, which is a quarter of the heap, is counted in this many steps. */
  private static final int STEPS = 8;

  /** If requests are ignored, the collector may be in no hurry to start a cycle. */
  private static final long LONGEST_UNREQUESTED_NANOS = 1_000_000_000L;

  /** Growth between two samples that is not just the wavering of a component of steady size. */
  private static final int LEAST_GROWTH = BacklogGauge.SAMPLING / 16;

  private final long step = Runtime.getRuntime().maxMemory() / 4 / BYTES_PER_REFERENCE / STEPS;
  private final DrainerThreads threads;

  /** The markers of the latest steps, oldest first. */
  private final List<WeakReference<Object>> markers =
      new ArrayList<>(Collections.nCopies(STEPS, new WeakReference<>(null)));

  private long sinceMarker;
  private boolean mayRequest;
  private volatile boolean collecting;

  /** While this marker is set, the ration is spent. */
  private volatile @Nullable WeakReference<Object> awaited;

  private volatile long spentSince;

  /** Its name, which is empty if the collector is not concurrent. Null until looked up. */
  private @Nullable String concurrentCollector;

  CycleRation(DrainerThreads threads) {
    this.threads = threads;
  }

  /**
   * To be called at each sample, with the number of references that the lane's component holds.
   * Only growth counts: what was closed or removed again is plain garbage, however much of it there
   * is.
   */
  synchronized void count(ComponentLane lane, long held) {
    int count = (int) Math.min(held, Integer.MAX_VALUE);
    int growth = count - lane.sampledCount;
    lane.sampledCount = count;
    lane.growing = growth > LEAST_GROWTH && count > step * STEPS / 2;
    sinceMarker += Math.max(0, growth);
    if (sinceMarker >= step) {
      WeakReference<Object> marker = new WeakReference<>(new Object());
      Collections.rotate(markers, -1);
      markers.set(STEPS - 1, marker);
      sinceMarker = 0;
      mayRequest = true;
    }
    String collector = lane.growing ? concurrentCollector() : "";
    if (!collector.isEmpty() && !markers.get(STEPS / 2).refersTo(null) && heapIsHalfFull()) {
      if (!isSpent()) {
        spentSince = System.nanoTime();
      }
      awaited = markers.get(0);
      if (mayRequest && !collecting && collector.startsWith("ZGC")) {
        mayRequest = false;
        request();
      }
    }
  }

  private void request() {
    collecting = true;
    boolean asked = false;
    try {
      asked =
          threads.startOnce(
              "collector",
              new Runnable() { // a lambda first linked when memory is short can fail for good
                @Override
                public void run() {
                  System.gc();
                  collecting = false;
                }
              });
    } finally {
      if (!asked) {
        collecting = false;
      }
    }
  }

  /** Whether a growing component's writer must pause. With no cycle to wait for, few of them do. */
  boolean holdsBack(boolean sampled) {
    return isSpent() && (collecting || (sampled && spentNanos() < LONGEST_UNREQUESTED_NANOS));
  }

  long spentNanos() {
    return isSpent() ? System.nanoTime() - spentSince : 0;
  }

  private boolean isSpent() {
    WeakReference<Object> marker = awaited;
    return marker != null && !marker.refersTo(null);
  }

  private static boolean heapIsHalfFull() {
    Runtime runtime = Runtime.getRuntime();
    return runtime.totalMemory() - runtime.freeMemory() > runtime.maxMemory() / 2;
  }

  /**
   * The management classes take a while to load, so that waits for a component that grows large.
   * They are lost to the whole JVM if the heap runs out meanwhile, so it waits no longer than that,
   * and needs room. The drainer's other writers stop at this lock while they load.
   */
  private String concurrentCollector() {
    if (concurrentCollector == null) {
      if (LowMemory.isHeapFull()) {
        return "";
      }
      concurrentCollector = findConcurrentCollector();
    }
    return concurrentCollector;
  }

  private static String findConcurrentCollector() {
    try {
      for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
        if (collector.getName().endsWith("Cycles")) {
          return collector.getName();
        }
      }
      return "";
    } catch (LinkageError | SecurityException unavailable) {
      return "";
    }
  }
}
