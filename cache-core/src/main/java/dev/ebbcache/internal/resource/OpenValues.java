package dev.ebbcache.internal.resource;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.cleanup.EmbeddedCleaner;
import dev.ebbcache.internal.cleanup.SharedResource;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.lowmemory.Pause;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The values of a resource cache that are open, cached or not. A file lock or a port allows no
 * second opening, so a key's idle predecessors must be found and closed before it is reopened.
 */
final class OpenValues<K, V extends AutoCloseable> {
  /** As long as closing the cache waits. A close that hangs must not block its key. */
  private static final long LONGEST_WAIT_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** A constant, as a literal needs memory at its first use. */
  private static final String CLOSING = "Closing a value";

  private final ConcurrentHashMap<K, List<Open>> byKey = new ConcurrentHashMap<>();
  private final EmbeddedCleaner values;
  private final Lane lane;

  OpenValues(EmbeddedCleaner values, Lane lane) {
    this.values = values;
    this.lane = lane;
  }

  /** Takes charge of closing a value, and returns it with the keeper's hold. Else closes it. */
  SharedResource<V> register(K key, V value) {
    Open open = null;
    try {
      Open added = new Open(key);
      open = added;
      byKey.compute(
          key,
          (same, others) -> {
            List<Open> all = others == null ? new CopyOnWriteArrayList<>() : others;
            all.add(added);
            return all;
          });
      SharedResource<V> shared = new SharedResource<>(values, value, closer(value, added, lane));
      added.shared = shared;
      return shared;
    } catch (RuntimeException | Error e) {
      close(value, open, lane);
      throw e;
    }
  }

  /** The drainer holds the action, so it must not keep the cache or the shared value alive. */
  private static Runnable closer(AutoCloseable value, OpenValues<?, ?>.Open open, Lane lane) {
    WeakReference<OpenValues<?, ?>.Open> record = new WeakReference<>(open);
    return () -> close(value, record.get(), lane);
  }

  private static void close(AutoCloseable value, OpenValues<?, ?>.@Nullable Open open, Lane lane) {
    try {
      if (open != null) {
        open.closer = Thread.currentThread();
      }
      value.close();
    } catch (Throwable failure) {
      lane.reportFailure(CLOSING, failure);
      if (failure instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
    } finally {
      if (open != null) {
        open.forget();
      }
    }
  }

  boolean hasAny(K key) {
    return byKey.containsKey(key);
  }

  /** Closes on this thread, or waits for, the key's values that are neither cached nor leased. */
  void closeIdle(K key) {
    for (Open open : byKey.getOrDefault(key, List.of())) {
      if (open.isInTheWay()) {
        open.close();
      }
    }
  }

  boolean hasIdle(K key) {
    for (Open open : byKey.getOrDefault(key, List.of())) {
      if (open.isInTheWay()) {
        return true;
      }
    }
    return false;
  }

  private final class Open {
    volatile @Nullable SharedResource<V> shared;
    volatile @Nullable Thread closer;
    private final K key;
    private volatile boolean closed;
    private volatile boolean givenUp;

    Open(K key) {
      this.key = key;
    }

    void forget() {
      closed = true;
      byKey.computeIfPresent(key, (same, all) -> all.remove(this) && all.isEmpty() ? null : all);
    }

    boolean isInTheWay() {
      SharedResource<V> value = shared;
      return value != null
          && value.isReleased()
          && !closed
          && !givenUp
          && closer != Thread.currentThread();
    }

    void close() {
      requireNonNull(shared).runIfReleased();
      long start = System.nanoTime();
      while (isInTheWay()) {
        Pause.backOff(System.nanoTime() - start);
        if (System.nanoTime() - start >= LONGEST_WAIT_NANOS) {
          givenUp = true; // No later opening waits for it again.
        }
      }
    }
  }
}
