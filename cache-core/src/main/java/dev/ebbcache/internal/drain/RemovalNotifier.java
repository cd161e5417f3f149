package dev.ebbcache.internal.drain;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.RemovalListener;
import org.jspecify.annotations.Nullable;

/** Carries removals to a component's listener, on a worker. */
public final class RemovalNotifier<K, V> {
  private static final long MEMORY_WAIT_NANOS = 1_000_000_000L;

  /** Allocated with the class. A literal would be at its first use, which is on a full heap. */
  private static final String REPORTING = "Reporting a removal";

  private final MapLane lane;
  private final RemovalListener<? super K, ? super V> listener;

  public RemovalNotifier(MapLane lane, RemovalListener<? super K, ? super V> listener) {
    this.lane = lane;
    this.listener = listener;
  }

  /**
   * Never throws. The removal has already happened, so on a full heap this waits about a second for
   * the few bytes it needs, and only then counts the report as failed.
   */
  public void report(@Nullable K key, @Nullable V value, RemovalCause cause) {
    if (trySubmit(key, value, cause) == null) {
      return;
    }
    // By the clock, because each failed attempt also costs a full collection.
    long deadline = System.nanoTime() + MEMORY_WAIT_NANOS;
    OutOfMemoryError failure;
    do {
      lane.waitForMemory();
      failure = trySubmit(key, value, cause);
    } while (failure != null && deadline - System.nanoTime() > 0);
    if (failure != null) {
      lane.reportFailure(REPORTING, failure);
    }
  }

  private @Nullable OutOfMemoryError trySubmit(
      @Nullable K key, @Nullable V value, RemovalCause cause) {
    try {
      lane.submit(new Removal(key, value, cause));
      return null;
    } catch (OutOfMemoryError e) {
      return e;
    }
  }

  private final class Removal extends LinkedTask {
    private final @Nullable K key;
    private final @Nullable V value;
    private final RemovalCause cause;

    Removal(@Nullable K key, @Nullable V value, RemovalCause cause) {
      this.key = key;
      this.value = value;
      this.cause = cause;
    }

    @Override
    public void run() {
      try {
        listener.onRemoval(key, value, cause);
      } catch (Throwable e) {
        lane.reportFailure("The removal listener", e);
      }
    }
  }
}
