package dev.ebbcache.internal.size;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/** How this JVM lays out objects. Where it does not tell, HotSpot's defaults are assumed. */
final class Layout {
  private static final int ALIGNMENT = 8;
  private static final int FIRST_JDK_WITH_COMPACT_HEADERS = 24;

  /** HotSpot sets this property exactly when it compresses pointers. */
  static final int REFERENCE = System.getProperty("java.vm.compressedOopsMode") == null ? 8 : 4;

  private static final int HEADER = hasCompactHeaders() ? 8 : 12;

  private Layout() {}

  static long object(long primitiveBytes, int references) {
    return align(HEADER + primitiveBytes + (long) references * REFERENCE);
  }

  static long array(long length, int elementBytes) {
    return align(HEADER + Integer.BYTES + length * elementBytes);
  }

  static long references(long length) {
    return array(length, REFERENCE);
  }

  /** The bytes that a field or an array element of this type takes. */
  static int widthOf(Class<?> type) {
    if (!type.isPrimitive()) {
      return REFERENCE;
    } else if (type == long.class || type == double.class) {
      return 8;
    } else if (type == int.class || type == float.class) {
      return 4;
    }
    return type == short.class || type == char.class ? 2 : 1;
  }

  private static long align(long bytes) {
    return (bytes + ALIGNMENT - 1) & -ALIGNMENT;
  }

  private static boolean hasCompactHeaders() {
    if (Runtime.version().feature() < FIRST_JDK_WITH_COMPACT_HEADERS) {
      return false;
    }
    try {
      return Flags.isSet("UseCompactObjectHeaders");
    } catch (LinkageError | RuntimeException unknown) {
      return false; // The runtime has no jdk.management, or the JVM is not HotSpot.
    }
  }

  /** A class of its own, so that only this one fails to link without {@code jdk.management}. */
  private static final class Flags {
    static boolean isSet(String flag) {
      HotSpotDiagnosticMXBean hotSpot =
          ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      return Boolean.parseBoolean(hotSpot.getVMOption(flag).getValue());
    }
  }
}
