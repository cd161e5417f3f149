package dev.ebbcache.internal.monitor;

import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.log.Log;
import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.ref.WeakReference;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The monitor for an unknown collector, or a runtime without {@code jdk.management}. It looks at
 * the heap's use in {@link Runtime} when a weak reference to nothing in particular is cleared, or
 * after a delay if that comes first. Each look sets a new sentinel, so a tenured one is soon
 * replaced. {@link UsageCurve} makes readings of the looks.
 */
final class SentinelMonitor implements HeapMonitor {
  /** The collector is unknown, and may be one whose old generation is two thirds of the heap. */
  private static final double USABLE_SHARE = 2.0 / 3;

  private static final Log LOG = new Log("dev.ebbcache.heap.HeapBudget");
  private static final Consumer<Look> TAKE = Look::take;

  private static final AtomicBoolean announced = new AtomicBoolean();

  private final Consumer<HeapReading> sink;
  private final Supplier<@Nullable HousekeepingLane> lanes;
  private final long capacity = (long) (Runtime.getRuntime().maxMemory() * USABLE_SHARE);
  private final UsageCurve curve = new UsageCurve(capacity);
  private @Nullable Sentinel current;

  SentinelMonitor(Consumer<HeapReading> sink, Supplier<@Nullable HousekeepingLane> lanes) {
    this.sink = sink;
    this.lanes = lanes;
  }

  /** Says once for the JVM why this monitor is used, and what follows. */
  static void announce(Throwable reason) {
    if (!announced.getAndSet(true)) {
      LOG.warn(
          "The collector's notifications cannot be used: {}. Soft caches will keep the heap"
              + " under two thirds full, and will not be sized by what the collector costs.",
          LogText.quote(reason));
    }
  }

  @Override
  public long capacity() {
    return capacity;
  }

  /**
   * Leaves a lane as soon as its cache has left the budget, since nobody would tell when its
   * drainer closes. Otherwise keeps the sentinel, or caches built in a loop would put off each
   * look.
   */
  @Override
  public synchronized void start() {
    if (current == null || current.lane != lanes.get()) {
      rearm();
    }
  }

  @Override
  public synchronized void stop() {
    replaceWith(null);
  }

  private synchronized @Nullable HeapReading lookAndRearm(Sentinel sentinel, long used) {
    if (current != sentinel) {
      return null;
    }
    HeapReading reading = curve.look(used, sentinel.refersTo(null), System.nanoTime());
    rearm();
    return reading;
  }

  private void rearm() {
    HousekeepingLane lane = lanes.get();
    replaceWith(lane == null ? null : new Sentinel(lane, curve.delayNanos()));
  }

  private void replaceWith(@Nullable Sentinel next) {
    Sentinel old = current;
    current = next;
    if (old != null) {
      old.clear();
      old.timer.cancel(false);
    }
  }

  private static long usedNow() {
    Runtime runtime = Runtime.getRuntime();
    return runtime.totalMemory() - runtime.freeMemory();
  }

  private final class Sentinel extends WeakReference<Object> implements Reclaimable {
    final HousekeepingLane lane;
    final Future<?> timer;

    // Made in advance: there may be no memory when their time comes.
    private final Look whenCleared = new Look(this);
    private final Look whenDue = new Look(this);

    Sentinel(HousekeepingLane lane, long delayNanos) {
      super(new Object(), lane.queue());
      this.lane = lane;
      this.timer = lane.schedule(whenDue::submit, delayNanos);
    }

    @Override
    public void unlink() {
      whenCleared.submit();
    }
  }

  private final class Look extends LinkedTask {
    private final Sentinel sentinel;
    private long used;

    Look(Sentinel sentinel) {
      this.sentinel = sentinel;
    }

    /** Reads the use here and not in the task: the application is filling the nursery again. */
    void submit() {
      used = usedNow();
      sentinel.lane.submit(this);
    }

    @Override
    public void run() {
      if (!LowMemory.attemptOrRest(TAKE, this)) {
        submit(); // Without a next sentinel there would be no more readings.
      }
    }

    private void take() {
      HeapReading reading = lookAndRearm(sentinel, used);
      if (reading != null) {
        sink.accept(reading);
      }
    }
  }
}
