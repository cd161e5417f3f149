package dev.ebbcache.internal.monitor;

import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.law.PauseClock;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A source of readings, one after each garbage collection. */
public interface HeapMonitor {

  /** Picks the best monitor that this runtime supports, and rehearses its first reading. */
  static HeapMonitor create(
      Consumer<HeapReading> sink, Supplier<@Nullable HousekeepingLane> lanes) {
    try {
      NotificationMonitor monitor = new NotificationMonitor(sink);
      NotificationRehearsal.INSTANCE.runOnce();
      return monitor;
    } catch (LinkageError | RuntimeException unavailable) {
      SentinelMonitor.announce(unavailable);
      return new SentinelMonitor(sink, lanes);
    }
  }

  /** How many bytes of long-lived data the heap can hold. */
  long capacity();

  /** Tells how long the collector has paused the application, if this monitor can. */
  default @Nullable PauseClock pauses() {
    return null;
  }

  /** Starts the readings, or makes sure they go on now that the budget's lanes have changed. */
  void start();

  /** Ends the readings, and leaves nothing in the JVM that refers to the sink. */
  void stop();
}
