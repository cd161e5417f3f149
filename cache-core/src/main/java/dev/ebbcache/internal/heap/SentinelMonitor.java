package dev.ebbcache.internal.heap;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.heap.HeapReading.Kind;
import java.lang.ref.WeakReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The monitor for runtimes without {@code jdk.management}. A weak reference to nothing in
 * particular tells of each collection, and {@link Runtime} gives the heap's use a moment later.
 */
final class SentinelMonitor implements HeapMonitor {
  /** The collector is unknown, and may be one whose old generation is two thirds of the heap. */
  private static final double USABLE_SHARE = 2.0 / 3;

  /** A fall of this share of the capacity is more than the noise of reading late. */
  private static final double RECLAIMED_SHARE = 0.03;

  private final Consumer<HeapReading> sink;
  private final Supplier<@Nullable Lane> lanes;
  private final long capacity = (long) (Runtime.getRuntime().maxMemory() * USABLE_SHARE);
  private @Nullable Sentinel current;
  private long lastUsed;

  SentinelMonitor(Consumer<HeapReading> sink, Supplier<@Nullable Lane> lanes) {
    this.sink = sink;
    this.lanes = lanes;
  }

  @Override
  public long capacity() {
    return capacity;
  }

  @Override
  public synchronized void start() {
    Lane lane = lanes.get();
    current = lane == null ? null : new Sentinel(lane);
  }

  @Override
  public synchronized void stop() {
    current = null;
  }

  /** Returns null if the sentinel is no longer the current one. */
  private synchronized @Nullable HeapReading readAndRearm(Sentinel fired, long used) {
    if (current != fired) {
      return null;
    }
    boolean reclaimed = used < lastUsed - RECLAIMED_SHARE * capacity;
    // Over the capacity twice running, the collector has had its chance to get rid of garbage.
    boolean overfull = used > capacity && lastUsed > capacity;
    Kind kind = overfull ? Kind.CYCLE : reclaimed ? Kind.MIXED : Kind.YOUNG;
    HeapReading reading = new HeapReading(kind, used, System.nanoTime());
    start();
    lastUsed = used;
    return reading;
  }

  private final class Sentinel extends WeakReference<Object> implements Reclaimable {
    private final Lane lane;

    Sentinel(Lane lane) {
      super(new Object(), lane.queue());
      this.lane = lane;
    }

    @Override
    public void unlink() {
      // Read here and not in the task: the application is filling the nursery again.
      Runtime runtime = Runtime.getRuntime();
      long used = runtime.totalMemory() - runtime.freeMemory();
      lane.submit(
          new LinkedTask() {
            @Override
            public void run() {
              HeapReading reading;
              try {
                reading = readAndRearm(Sentinel.this, used);
              } catch (OutOfMemoryError e) {
                lane.submit(this); // without a next sentinel there would be no more readings
                return;
              }
              if (reading != null) {
                sink.accept(reading);
              }
            }
          });
    }
  }
}
