package dev.ebbcache.internal.heap;

import com.sun.management.GarbageCollectionNotificationInfo;
import dev.ebbcache.internal.heap.HeapReading.Kind;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.management.ListenerNotFoundException;
import javax.management.Notification;
import javax.management.NotificationEmitter;
import javax.management.NotificationListener;
import javax.management.openmbean.CompositeData;
import org.jspecify.annotations.Nullable;

/**
 * Takes readings from the collectors' notifications, on the JVM's notification thread. It leaves
 * the pools' usage thresholds alone: there is only one of each, and the application may be using
 * it. Only this class and its rehearsal touch the management modules, so nothing else fails to link
 * without them.
 */
final class NotificationMonitor implements HeapMonitor, NotificationListener {
  private final Consumer<HeapReading> sink;
  private final List<NotificationEmitter> collectors;
  private final List<String> heapPools;
  private final List<String> oldPools;
  private final List<String> edenPools;
  private final long capacity;
  private boolean listening;
  private volatile long oldAfterLast;

  NotificationMonitor(Consumer<HeapReading> sink) {
    this.sink = sink;
    // Named here so that a runtime with java.management but not jdk.management fails now.
    String required = GarbageCollectionNotificationInfo.class.getName();
    collectors =
        ManagementFactory.getGarbageCollectorMXBeans().stream()
            .filter(bean -> bean instanceof NotificationEmitter && endsCollections(bean.getName()))
            .map(NotificationEmitter.class::cast)
            .toList();
    if (collectors.isEmpty()) {
      throw new UnsupportedOperationException("No collector sends " + required);
    }
    List<MemoryPoolMXBean> heap =
        ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .toList();
    // By the management API's own rule, nursery pools are the ones without a usage threshold.
    List<MemoryPoolMXBean> old =
        heap.stream()
            .filter(pool -> pool.isUsageThresholdSupported() && !pool.getName().contains("Young"))
            .toList();
    heapPools = heap.stream().map(MemoryPoolMXBean::getName).toList();
    oldPools = old.stream().map(MemoryPoolMXBean::getName).toList();
    edenPools = heapPools.stream().filter(name -> name.contains("Eden")).toList();
    long oldMax = old.stream().mapToLong(pool -> pool.getUsage().getMax()).max().orElse(-1);
    long heapMax = Runtime.getRuntime().maxMemory();
    capacity = oldMax > 0 ? Math.min(oldMax, heapMax) : heapMax;
  }

  /** The pauses inside a concurrent cycle report zeros, or a nursery full of garbage. */
  private static boolean endsCollections(String collector) {
    return !collector.endsWith("Pauses") && !collector.equals("G1 Concurrent GC");
  }

  @Override
  public long capacity() {
    return capacity;
  }

  @Override
  public void rehearse() {
    NotificationRehearsal.runOnce(collectors);
  }

  @Override
  public synchronized void start() {
    if (!listening) {
      listening = true;
      collectors.forEach(collector -> collector.addNotificationListener(this, null, null));
    }
  }

  @Override
  public synchronized void stop() {
    listening = false;
    for (NotificationEmitter collector : collectors) {
      try {
        collector.removeNotificationListener(this);
      } catch (ListenerNotFoundException e) {
        // Not started, which is the state asked for.
      }
    }
  }

  @Override
  public void handleNotification(Notification notification, @Nullable Object handback) {
    try {
      if (notification
          .getType()
          .equals(GarbageCollectionNotificationInfo.GARBAGE_COLLECTION_NOTIFICATION)) {
        read(GarbageCollectionNotificationInfo.from((CompositeData) notification.getUserData()));
      }
    } catch (OutOfMemoryError e) {
      // The thread is the JVM's and serves other listeners. A full heap collects again at once.
    }
  }

  private void read(GarbageCollectionNotificationInfo info) {
    Map<String, MemoryUsage> before = info.getGcInfo().getMemoryUsageBeforeGc();
    Map<String, MemoryUsage> after = info.getGcInfo().getMemoryUsageAfterGc();
    long oldBefore = used(before, oldPools);
    long oldAfter = used(after, oldPools);
    // G1 also frees old regions between collections, at the end of marking.
    boolean oldShrank = oldAfter < oldBefore || oldBefore < oldAfterLast;
    oldAfterLast = oldAfter;
    Kind kind = kindOf(info.getGcName(), info.getGcAction(), oldShrank);
    if (kind != Kind.FULL && used(after, edenPools) > 0) {
      return; // Serial also reports a young collection that it gave up for a full one.
    }
    long used = used(after, heapPools);
    // Only a copying pause can add to the heap by itself. In a concurrent one the application did.
    long stranded = edenPools.isEmpty() ? 0 : Math.max(0, used - used(before, heapPools));
    sink.accept(new HeapReading(kind, used, stranded, System.nanoTime()));
  }

  static Kind kindOf(String collector, String action, boolean oldShrank) {
    if (collector.endsWith("Cycles") && !collector.contains("Minor")) {
      return Kind.CYCLE;
    }
    if (action.contains("major")) {
      return Kind.FULL;
    }
    return oldShrank ? Kind.MIXED : Kind.YOUNG;
  }

  private static long used(Map<String, MemoryUsage> usage, Collection<String> pools) {
    long sum = 0;
    for (String pool : pools) {
      MemoryUsage poolUsage = usage.get(pool);
      sum += poolUsage == null ? 0 : poolUsage.getUsed();
    }
    return sum;
  }
}
