package dev.ebbcache.internal.monitor;

import com.sun.management.GcInfo;
import com.sun.management.HotSpotDiagnosticMXBean;
import com.sun.management.OperatingSystemMXBean;
import com.sun.management.ThreadMXBean;
import dev.ebbcache.internal.law.PauseClock;
import dev.ebbcache.internal.monitor.HeapReading.Work;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads what a notification leaves out: what the collection cost the application, and what the
 * application did meanwhile. Once listening has begun, it is used on the notification thread alone.
 */
final class WorkMeter {
  /** The process's time moves in ticks of 10 ms, so it is read no more often than this. */
  private static final long LOAD_INTERVAL_NANOS = 500_000_000;

  /** By default a concurrent collector has up to one thread for so many processors. */
  private static final int PROCESSORS_PER_THREAD = 4;

  /**
   * G1 does not report its marking and refining, which beside a large cache take about as much
   * processor time as its pauses. They cost the application only when the processors are busy.
   */
  private static final double G1_UNSEEN_WORK = 1.0;

  /** A cycle spends the rest of its time waiting for the application's threads to answer it. */
  private static final double CYCLE_WORKING_SHARE = 0.6;

  final PauseClock pauses;

  private final Collector collector;
  private final List<GarbageCollectorMXBean> pausingBeans = new ArrayList<>();
  private final int processors = Runtime.getRuntime().availableProcessors();
  private final OperatingSystemMXBean system =
      (OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
  private final HotSpotDiagnosticMXBean options =
      ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);

  /** It came with JDK 21, and later updates of 17. */
  private final @Nullable Method totalAllocated;

  private long pausedAtLastWork;
  private long loadReadAt = System.nanoTime();
  private long processorNanos;
  private long pausedAtLoad;
  private double busyThreads = 1;

  private long allocatedAtLastEnd;
  private long lastEndMillis;
  private long usedAtLastEnd;
  private long floating;

  WorkMeter(Collector collector, List<GarbageCollectorMXBean> beans) {
    this.collector = collector;
    for (GarbageCollectorMXBean bean : beans) {
      if (!collector.isConcurrent() || !collector.endsCollections(bean.getName())) {
        pausingBeans.add(bean);
      }
    }
    totalAllocated = collector.isConcurrent() ? findTotalAllocated() : null;
    pauses = new PauseClock(this::pausedNanos, loadReadAt);
    // A JVM that lacks a counter or the option must fail now.
    restart();
    var unused = softMaximum();
  }

  /** Counts from now, so that the next collection is not charged with the time nobody listened. */
  void restart() {
    loadReadAt = System.nanoTime();
    pauses.note(loadReadAt);
    pausedAtLastWork = pausedNanos();
    pausedAtLoad = pausedAtLastWork;
    processorNanos = system.getProcessCpuTime();
    allocatedAtLastEnd = allocated();
    usedAtLastEnd = Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  /** It can be changed while the JVM runs. */
  long softMaximum() {
    long bytes = Long.parseLong(options.getVMOption("SoftMaxHeapSize").getValue());
    return bytes > 0 ? bytes : Long.MAX_VALUE;
  }

  Work work(long millis, String cause, long committed) {
    long now = System.nanoTime();
    long pausedTotal = pausedNanos();
    pauses.note(now);
    readLoad(now, pausedTotal);
    double paused = millis / 1e3;
    double slowed = collector == Collector.G1 ? paused * G1_UNSEEN_WORK * load() : 0;
    if (collector.isConcurrent()) {
      paused = (double) (pausedTotal - pausedAtLastWork) / 1e9;
      slowed = millis / 1e3 * (Collector.isStall(cause) ? 1 : slowdown());
    }
    pausedAtLastWork = pausedTotal;
    return new Work(paused, slowed, Collector.isOwedToTheHeap(cause), busyThreads, committed);
  }

  /** The share of its speed that the application loses to a cycle: none, with idle processors. */
  private double slowdown() {
    double threads = Math.max(1.0, (double) processors / PROCESSORS_PER_THREAD);
    return CYCLE_WORKING_SHARE * threads / (processors + threads) * load();
  }

  private double load() {
    return busyThreads / processors;
  }

  private void readLoad(long now, long pausedTotal) {
    if (now - loadReadAt >= LOAD_INTERVAL_NANOS) {
      long processorTotal = system.getProcessCpuTime();
      double paused = (double) (pausedTotal - pausedAtLoad);
      double pausedWork = paused * (collector == Collector.SERIAL ? 1 : processors);
      double ran = Math.max(1, (double) (now - loadReadAt) - paused);
      double busy = ((double) (processorTotal - processorNanos) - pausedWork) / ran;
      busyThreads = (busyThreads + Math.max(0, Math.min(processors, busy))) / 2;
      loadReadAt = now;
      processorNanos = processorTotal;
      pausedAtLoad = pausedTotal;
    }
  }

  /** The bytes that were allocated while a concurrent collection ran, or zero if unknown. */
  long floating(GcInfo gc, long usedBefore, long usedAfter) {
    long total = allocated();
    long sinceLastEnd = total - allocatedAtLastEnd;
    // A major cycle ends with what the last minor one within it left, and all that came since.
    boolean overlapped = gc.getStartTime() < lastEndMillis;
    long during = sinceLastEnd + (overlapped ? floating : Math.min(0, usedAtLastEnd - usedBefore));
    floating = Math.max(0, Math.min(usedAfter, during));
    allocatedAtLastEnd = total;
    lastEndMillis = gc.getEndTime();
    usedAtLastEnd = usedAfter;
    return floating;
  }

  private long pausedNanos() {
    long millis = 0;
    for (int i = 0; i < pausingBeans.size(); i++) {
      millis += pausingBeans.get(i).getCollectionTime();
    }
    return millis * 1_000_000;
  }

  private long allocated() {
    try {
      return totalAllocated == null
          ? 0
          : Math.max(0, (long) totalAllocated.invoke(ManagementFactory.getThreadMXBean()));
    } catch (ReflectiveOperationException e) {
      return allocatedAtLastEnd;
    }
  }

  private static @Nullable Method findTotalAllocated() {
    try {
      return ThreadMXBean.class.getMethod("getTotalThreadAllocatedBytes");
    } catch (NoSuchMethodException e) {
      return null;
    }
  }
}
