package dev.ebbcache.internal.monitor;

import static com.sun.management.GarbageCollectionNotificationInfo.GARBAGE_COLLECTION_NOTIFICATION;

import com.sun.management.GarbageCollectionNotificationInfo;
import com.sun.management.GcInfo;
import dev.ebbcache.internal.law.PauseClock;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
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
 * it. Only this class, its rehearsal and its {@link WorkMeter} touch the management modules, so
 * nothing else fails to link without them.
 */
final class NotificationMonitor implements HeapMonitor, NotificationListener {
  private static final BiConsumer<NotificationMonitor, Notification> READ =
      NotificationMonitor::read;

  private final Consumer<HeapReading> sink;
  private final Collector collector;
  private final List<NotificationEmitter> emitters = new ArrayList<>();
  private final Map<String, MemoryPoolMXBean> pools = new HashMap<>();
  private final MemoryPoolMXBean oldPool;
  private final WorkMeter meter;
  private final long capacity;

  /** Counted one by one, so that a call that ran out of memory can be repeated. */
  private int listenedTo;

  private volatile long oldAfterLast;

  NotificationMonitor(Consumer<HeapReading> sink) {
    this.sink = sink;
    // Named here so that a runtime with java.management but not jdk.management fails now.
    var unused = GarbageCollectionNotificationInfo.class.getName();
    for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
      if (pool.getType() == MemoryType.HEAP) {
        pools.put(pool.getName(), pool);
      }
    }
    List<GarbageCollectorMXBean> beans = ManagementFactory.getGarbageCollectorMXBeans();
    List<String> names = new ArrayList<>();
    for (GarbageCollectorMXBean bean : beans) {
      names.add(bean.getName());
    }
    collector = Collector.of(pools.keySet(), names);
    for (GarbageCollectorMXBean bean : beans) {
      if (collector.endsCollections(bean.getName())) {
        emitters.add((NotificationEmitter) bean);
      }
    }
    oldPool = Objects.requireNonNull(pools.get(collector.oldPool));
    meter = new WorkMeter(collector, beans);
    long oldMax = collector.hasFixedOldPool() ? oldPool.getUsage().getMax() : -1;
    long heapMax = Runtime.getRuntime().maxMemory();
    capacity = oldMax > 0 ? Math.min(oldMax, heapMax) : heapMax;
    var unusedKind = collector.kindOf("", "", oldUse(0, 0)); // Linked while there is memory.
  }

  @Override
  public long capacity() {
    return capacity;
  }

  @Override
  public PauseClock pauses() {
    return meter.pauses;
  }

  @Override
  public synchronized void start() {
    if (listenedTo == 0) {
      meter.restart();
    }
    for (; listenedTo < emitters.size(); listenedTo++) {
      emitters.get(listenedTo).addNotificationListener(this, null, null);
    }
  }

  @Override
  public synchronized void stop() {
    for (; listenedTo > 0; listenedTo--) {
      try {
        emitters.get(listenedTo - 1).removeNotificationListener(this);
      } catch (ListenerNotFoundException e) {
        // That is the state asked for.
      }
    }
  }

  @Override
  public void handleNotification(Notification notification, @Nullable Object handback) {
    // The thread is the JVM's and serves other listeners. A full heap collects again at once.
    LowMemory.attempt(READ, this, notification);
  }

  private void read(Notification notification) {
    if (!notification.getType().equals(GARBAGE_COLLECTION_NOTIFICATION)) {
      return;
    }
    var info = GarbageCollectionNotificationInfo.from((CompositeData) notification.getUserData());
    GcInfo gc = info.getGcInfo();
    Totals before = totals(gc.getMemoryUsageBeforeGc());
    Totals after = totals(gc.getMemoryUsageAfterGc());
    Kind kind =
        collector.kindOf(info.getGcName(), info.getGcCause(), oldUse(before.old, after.old));
    oldAfterLast = after.old;
    if (kind != Kind.FULL && after.eden > 0) {
      return; // Serial also reports a young collection that it gave up for a full one.
    }
    // Only a copying pause can add to the heap by itself. In a concurrent one the application did.
    long stranded = collector.isConcurrent() ? 0 : Math.max(0, after.used - before.used);
    sink.accept(
        new HeapReading(
            kind,
            after.used,
            stranded,
            meter.floating(gc, before.used, after.used),
            meter.softMaximum(),
            gc.getEndTime() * 1_000_000,
            meter.work(gc.getDuration(), info.getGcCause(), after.committed)));
  }

  private Collector.OldUse oldUse(long before, long after) {
    MemoryUsage collected = oldPool.getCollectionUsage();
    return new Collector.OldUse(
        oldAfterLast, before, after, collected == null ? -1 : collected.getUsed());
  }

  private Totals totals(Map<String, MemoryUsage> usages) {
    Totals totals = new Totals();
    for (String pool : pools.keySet()) {
      MemoryUsage usage = usages.get(pool);
      if (usage != null) {
        boolean old = pool.equals(collector.oldPool);
        totals.used += usage.getUsed();
        totals.old += old ? usage.getUsed() : 0;
        totals.eden += pool.contains("Eden") ? usage.getUsed() : 0;
        totals.committed += old || !collector.hasFixedOldPool() ? usage.getCommitted() : 0;
      }
    }
    return totals;
  }

  private static final class Totals {
    long used;
    long old;
    long eden;
    long committed;
  }
}
