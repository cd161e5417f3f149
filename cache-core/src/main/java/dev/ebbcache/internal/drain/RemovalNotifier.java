package dev.ebbcache.internal.drain;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.RemovalListener;
import org.jspecify.annotations.Nullable;

/** Carries removals to a component's listener, on a worker. */
public final class RemovalNotifier<K, V> {
  private final Lane lane;
  private final RemovalListener<? super K, ? super V> listener;

  public RemovalNotifier(Lane lane, RemovalListener<? super K, ? super V> listener) {
    this.lane = lane;
    this.listener = listener;
  }

  /**
   * Never throws. The removal has already happened, so on a full heap this waits up to a second for
   * the few bytes it needs, and only then counts the report as failed.
   */
  public void report(@Nullable K key, @Nullable V value, RemovalCause cause) {
    for (int attempt = 1; ; attempt++) {
      try {
        lane.submit(new Removal(key, value, cause));
        return;
      } catch (OutOfMemoryError e) {
        if (attempt == Pause.MEMORY_ATTEMPTS) {
          lane.reportFailure("Reporting a removal", e);
          return;
        }
        Pause.forMemory();
      }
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
