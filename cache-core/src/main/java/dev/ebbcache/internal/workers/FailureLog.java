package dev.ebbcache.internal.workers;

import dev.ebbcache.internal.log.Log;
import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.internal.log.LogThrottle;
import dev.ebbcache.internal.lowmemory.LowMemory;
import org.jspecify.annotations.Nullable;

/**
 * Counts and logs one component's background failures. Each component has its own rate limit, so
 * that a flood from one does not hide the first failure of another.
 */
public final class FailureLog {
  public static final Log LOG = new Log("dev.ebbcache.drain.Drainer");

  // What may fail on a full heap. A literal would be allocated at its first use, and so throw from
  // the very handler that must not; a constant is allocated with its class.
  public static final String UNLINKING = "Unlinking a cleared reference";
  public static final String STARTING = "Starting a thread";
  public static final String CLOSING = "Closing the drainer";
  static final String TASK = "A background task";
  static final String THREAD = "A drainer thread's own work";

  private static final LowMemory.Step<FailureLog, String, Throwable> WRITE = FailureLog::write;

  private final String kind;
  private final @Nullable String name;
  private final @Nullable FailureLog total;
  private @Nullable LogThrottle throttle;
  private volatile long count;

  /** Failures are also counted in {@code total}, if there is one. */
  public FailureLog(String kind, @Nullable String name, @Nullable FailureLog total) {
    this.kind = kind;
    this.name = name;
    this.total = total;
  }

  public String label() {
    return name == null ? "unnamed " + kind : kind + " " + LogText.quote(name);
  }

  public long count() {
    return count;
  }

  /** Never throws. */
  public void report(String what, Throwable failure) {
    increment();
    if (total != null) {
      total.increment();
    }
    LowMemory.attempt(WRITE, this, what, failure);
  }

  private void write(String what, Throwable failure) {
    if (failure instanceof OutOfMemoryError && LowMemory.isHeapFull()) {
      throttle().skip(); // A class of the logger's whose initialization failed would be lost.
      return;
    }
    long dropped = throttle().acquire();
    if (dropped >= 0) {
      LOG.warn("{} failed in {}{}", what, label(), LogThrottle.suffix(dropped), failure);
    }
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
