package dev.ebbcache.cache;

import dev.ebbcache.internal.cleanup.Backoff;
import dev.ebbcache.internal.cleanup.Registry;
import dev.ebbcache.internal.cleanup.SharedResource;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.log.LogText;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds or opens the values of a {@link ResourceCache}: one load for a key at a time, outside every
 * lock. Waiters share a failure, but look a value up afresh, as it may have been closed by then.
 */
final class ResourceLoads<K, V extends AutoCloseable> {
  /** The drainer's own limit is for tasks that cost a few bytes. These hold files or sockets. */
  private static final int TOLERATED_PENDING_CLOSES = 16;

  private static final long LONGEST_PACING_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** A constant, as a literal needs memory at its first use. */
  private static final String CLOSING = "Closing a value";

  final LongAdder hits = new LongAdder();
  final AtomicLong misses = new AtomicLong();
  final AtomicLong successes = new AtomicLong();
  final AtomicLong failures = new AtomicLong();
  final AtomicLong loadNanos = new AtomicLong();

  private final ConcurrentMap<Object, Load<K, V>> loads = new ConcurrentHashMap<>();
  private final ResourceTable<K, V> table;
  private final Registry values;
  private final Lane lane;
  private final ResourceCache.Opener<? super K, ? extends V> opener;
  private volatile boolean closed;

  ResourceLoads(
      ResourceTable<K, V> table,
      Registry values,
      Lane lane,
      ResourceCache.Opener<? super K, ? extends V> opener) {
    this.table = table;
    this.values = values;
    this.lane = lane;
    this.opener = opener;
  }

  /** Returns the key's value with a hold for the caller. */
  SharedResource<V> hold(K key) {
    while (true) {
      if (closed) {
        throw new IllegalStateException(lane.label() + " is closed");
      }
      SharedResource<V> value = holdCached(key);
      if (value == null) {
        awaitPendingCloses();
        value = loadOrWait(key);
      }
      if (value != null) {
        return value;
      }
    }
  }

  private @Nullable SharedResource<V> holdCached(K key) {
    SharedResource<V> value = table.hold(key);
    if (value != null) {
      try {
        hits.increment();
      } catch (OutOfMemoryError e) {
        value.release();
        throw e;
      }
    }
    return value;
  }

  /** Returns null if the caller must look again. */
  private @Nullable SharedResource<V> loadOrWait(K key) {
    Load<K, V> mine = new Load<>(key, key, loads, System.nanoTime());
    try {
      // Inside the try: putIfAbsent can run out of memory while resizing, after it has inserted.
      Load<K, V> other = loads.putIfAbsent(key, mine);
      if (other != null) {
        awaitOutcome(other);
        return null;
      }
      // Another load may have come and gone since the caller looked.
      SharedResource<V> value = holdCached(key);
      return value != null ? value : load(key, mine);
    } catch (RuntimeException | Error e) {
      mine.abortedBy = e;
      throw e;
    } finally {
      mine.settle(null, mine.abortedBy);
    }
  }

  private void awaitOutcome(Load<K, V> load) {
    try {
      load.join();
    } catch (RuntimeException | Error e) {
      misses.incrementAndGet();
      throw e;
    } finally {
      if (load.isOver()) {
        loads.remove(load.key(), load); // in case its own thread ran out of stack or memory
      }
    }
  }

  private @Nullable SharedResource<V> load(K key, Load<K, V> load) {
    misses.incrementAndGet();
    SharedResource<V> value = register(open(key));
    if (!value.tryHold()) {
      return null; // The cache has just been closed, and the value with it.
    }
    try {
      table.store(key, value, () -> !closed && load.equals(loads.get(key)));
      return value;
    } catch (RuntimeException | Error e) {
      value.release();
      throw e;
    }
  }

  /** Keeps values from being opened faster than the workers close the evicted ones. */
  private void awaitPendingCloses() {
    lane.afterWrite();
    long start = System.nanoTime();
    while (lane.pendingTaskCount() > TOLERATED_PENDING_CLOSES
        && !lane.isClosed()
        && System.nanoTime() - start < LONGEST_PACING_NANOS) {
      Backoff.pause(start);
    }
  }

  private V open(K key) {
    long start = System.nanoTime();
    try {
      V value = opener.open(key);
      if (value == null) {
        throw new NullPointerException(
            "The opener of " + lane.label() + " returned null for " + LogText.quote(key));
      }
      successes.incrementAndGet();
      return value;
    } catch (Throwable failure) {
      failures.incrementAndGet();
      if (failure instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw Load.unchecked(failure);
    } finally {
      loadNanos.addAndGet(System.nanoTime() - start);
    }
  }

  private SharedResource<V> register(V value) {
    // A local: the drainer holds the action, and through a field it would hold the whole cache.
    Lane reportTo = lane;
    try {
      return new SharedResource<>(values, value, () -> closeValue(value, reportTo));
    } catch (RuntimeException | Error e) {
      closeValue(value, lane);
      throw e;
    }
  }

  private static void closeValue(AutoCloseable value, Lane lane) {
    try {
      value.close();
    } catch (Throwable failure) {
      lane.reportFailure(CLOSING, failure);
      if (failure instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Keeps the key's load, if there is one, from storing its value and from being joined. */
  void cancel(K key) {
    loads.remove(key);
  }

  /** Visits the keys that are being loaded. A key stays until its value is in the table. */
  void forEachKey(Consumer<K> action) {
    loads.values().forEach(load -> action.accept(load.userKey));
  }

  /** Refuses further calls of {@link #hold}, and keeps those under way from storing a value. */
  void close() {
    closed = true;
  }
}
