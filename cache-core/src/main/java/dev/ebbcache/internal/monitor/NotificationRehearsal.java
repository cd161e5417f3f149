package dev.ebbcache.internal.monitor;

import com.sun.management.GarbageCollectionNotificationInfo;
import com.sun.management.GarbageCollectorMXBean;
import com.sun.management.GcInfo;
import dev.ebbcache.internal.lowmemory.Rehearsal;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryUsage;
import java.lang.reflect.Method;
import javax.management.Notification;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.CompositeDataSupport;
import javax.management.openmbean.CompositeType;
import javax.management.openmbean.OpenDataException;
import javax.management.openmbean.OpenType;
import javax.management.openmbean.SimpleType;

/**
 * Initializes the classes that the JVM builds a collector's notification from. Left to the first
 * notification, that could run out of memory, and no listener in the JVM would ever get another.
 */
final class NotificationRehearsal extends Rehearsal {
  /** A notification reads each pool by reflection, for which JDK 17 then generates a class. */
  private static final int CALLS_UNTIL_GENERATED = 16;

  static final Rehearsal INSTANCE = new NotificationRehearsal();

  private NotificationRehearsal() {}

  /** Needs no collection to have happened, and causes none. */
  @Override
  protected void play() throws ReflectiveOperationException, OpenDataException {
    for (var collector : ManagementFactory.getGarbageCollectorMXBeans()) {
      if (collector instanceof GarbageCollectorMXBean bean) {
        var unused = bean.getLastGcInfo();
      }
    }
    var unusedNotification = new Notification("", "", 0);
    CompositeData usage = emptyUsage();
    Method from = MemoryUsage.class.getMethod("from", CompositeData.class);
    for (int call = 0; call < CALLS_UNTIL_GENERATED; call++) {
      from.invoke(null, usage);
    }
    try {
      var unused = GcInfo.from(usage);
    } catch (IllegalArgumentException expected) {
      // It had to build its own type to see that this is another.
    }
    try {
      var unused = GarbageCollectionNotificationInfo.from(usage);
    } catch (IllegalArgumentException expected) {
      // Likewise.
    }
  }

  private static CompositeData emptyUsage() throws OpenDataException {
    String[] items = {"init", "used", "committed", "max"};
    OpenType<?>[] types = {SimpleType.LONG, SimpleType.LONG, SimpleType.LONG, SimpleType.LONG};
    var type = new CompositeType(MemoryUsage.class.getName(), "usage", items, items, types);
    return new CompositeDataSupport(type, items, new Object[] {0L, 0L, 0L, 0L});
  }
}
