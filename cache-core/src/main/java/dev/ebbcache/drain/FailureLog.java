package dev.ebbcache.drain;

import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.internal.log.LogThrottle;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts and logs one component's background failures. Each component has its own rate limit, so
 * that a flood from one does not hide the first failure of another.
 */
final class FailureLog {
  // What may fail on a full heap. A literal would be allocated at its first use, and so throw from
  // the very handler that must not; a constant is allocated with its class.
  static final String TASK = "A background task";
  static final String UNLINKING = "Unlinking a cleared reference";
  static final String STARTING = "Starting a thread";
  static final String THREAD = "A drainer thread's own work";

  /** Far more than a log line takes, since the application competes for it. */
  private static final long ROOM_TO_LOG = Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 4);

  static {
    // The first stack trace initializes a class without which the JVM can give no other.
    var unused = Thread.currentThread().getStackTrace();
  }

  private final String kind;
  private final @Nullable String name;
  private final @Nullable FailureLog total;
  private @Nullable LogThrottle throttle;
  private volatile long count;

  FailureLog(String kind, @Nullable String name, @Nullable FailureLog total) {
    this.kind = kind;
    this.name = name;
    this.total = total;
  }

  /** Not a constant: starting SLF4J can take longer than building the first component. */
  static Logger logger() {
    return LoggerFactory.getLogger("dev.ebbcache.drain.Drainer");
  }

  boolean isNamed() {
    return name != null;
  }

  String label() {
    return name == null ? "unnamed " + kind : kind + " " + LogText.quote(name);
  }

  long count() {
    return count;
  }

  /** Never throws. */
  void report(String what, Throwable failure) {
    increment();
    if (total != null) {
      total.increment();
    }
    try {
      if (failure instanceof OutOfMemoryError && heapIsFull()) {
        throttle().skip(); // A class of the logger's whose initialization failed would be lost.
        return;
      }
      long dropped = throttle().acquire();
      if (dropped >= 0) {
        logger().warn("{} failed in {}{}", what, label(), LogThrottle.suffix(dropped), failure);
      }
    } catch (Throwable unloggable) {
      // Out of memory, or a broken appender. The failure is counted and the thread must live on.
    }
  }

  /** Garbage counts as used, so this means something only just after a failed allocation. */
  private static boolean heapIsFull() {
    Runtime runtime = Runtime.getRuntime();
    return runtime.maxMemory() - runtime.totalMemory() + runtime.freeMemory() < ROOM_TO_LOG;
  }

  private synchronized void increment() {
    count++;
  }

  private synchronized LogThrottle throttle() {
    if (throttle == null) {
      throttle = new LogThrottle();
    }
    return throttle;
  }
}
