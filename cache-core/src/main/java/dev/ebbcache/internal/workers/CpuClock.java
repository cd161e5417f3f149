package dev.ebbcache.internal.workers;

import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import org.jspecify.annotations.Nullable;

/** The processor time of the calling thread. The management classes are loaded at the first use. */
final class CpuClock {
  private static volatile @Nullable ThreadMXBean threads;
  private static volatile boolean unavailable;

  private CpuClock() {}

  /** Returns nanoseconds, or -1 if the JVM does not tell. Never throws. */
  static long read() {
    ThreadMXBean bean = threads;
    if (unavailable || (bean == null && LowMemory.isHeapFull())) {
      return -1; // a class whose initializer runs out of memory is lost to the whole JVM
    }
    try {
      if (bean == null) {
        bean = ManagementFactory.getThreadMXBean();
        threads = bean;
      }
      return bean.getCurrentThreadCpuTime();
    } catch (RuntimeException | Error e) {
      unavailable = !(e instanceof VirtualMachineError);
      return -1;
    }
  }
}
