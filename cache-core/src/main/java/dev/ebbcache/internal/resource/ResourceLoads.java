package dev.ebbcache.internal.resource;

import dev.ebbcache.internal.cleanup.EmbeddedCleaner;
import dev.ebbcache.internal.cleanup.SharedResource;
import dev.ebbcache.internal.drain.ResourceCacheLane;
import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.internal.flight.Claims;
import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Finds or opens the values of a resource cache: one load for a key at a time, outside every lock.
 * Waiters share a failure, but look a value up afresh, as it may have been closed by then.
 */
public final class ResourceLoads<K, V extends AutoCloseable> {
  /** The drainer's own limit is for tasks that cost a few bytes. These hold files or sockets. */
  private static final int TOLERATED_PENDING_CLOSES = 16;

  private static final long LONGEST_PACING_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  public final LongAdder hits = new LongAdder();
  public final AtomicLong misses = new AtomicLong();
  public final AtomicLong successes = new AtomicLong();
  public final AtomicLong failures = new AtomicLong();
  public final AtomicLong loadNanos = new AtomicLong();

  private final Claims<V> claims = new Claims<>();
  private final ResourceTable<K, V> table;
  private final OpenValues<K, V> values;
  private final ResourceCacheLane lane;
  private final Source<? super K, ? extends V> opener;
  private volatile boolean closed;

  public ResourceLoads(
      ResourceTable<K, V> table,
      EmbeddedCleaner values,
      ResourceCacheLane lane,
      Source<? super K, ? extends V> opener) {
    this.table = table;
    this.values = new OpenValues<>(values, lane);
    this.lane = lane;
    this.opener = opener;
  }

  /** Returns the key's value with a hold for the caller. */
  public SharedResource<V> hold(K key) {
    while (true) {
      if (closed) {
        throw new IllegalStateException(lane.label() + " is closed");
      }
      SharedResource<V> value = holdCached(key);
      if (value == null) {
        lane.afterWrite();
        // Or values could be opened faster than the workers close the evicted ones.
        lane.pace(TOLERATED_PENDING_CLOSES, LONGEST_PACING_NANOS);
        values.closeIdle(key);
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
      LowMemory.count(hits, 1);
    }
    return value;
  }

  /** Returns null if the caller must look again. */
  private @Nullable SharedResource<V> loadOrWait(K key) {
    Claim<V> mine = claims.newLoad(key);
    try {
      Claim<V> other = claims.list(mine);
      if (other != null) {
        if (other.join()) {
          misses.incrementAndGet();
          other.outcome(); // Throws: only failures are shared.
        }
        return null;
      }
      // Another load may have come and gone since the caller looked.
      SharedResource<V> value = holdCached(key);
      return value != null ? value : load(key, mine);
    } catch (RuntimeException | Error e) {
      mine.decide();
      mine.fail(e);
      throw e;
    } finally {
      mine.abandoned = true; // In case there is no stack left for the call.
      mine.release();
    }
  }

  private @Nullable SharedResource<V> load(K key, Claim<V> load) {
    if (values.hasAny(key)) {
      if (!load.isOvertaken()) {
        table.purge(key, load);
      }
      if (values.hasIdle(key)) {
        return null; // It is closed with no claim, since a close may hang.
      }
    }
    misses.incrementAndGet();
    SharedResource<V> value = values.register(key, open(key));
    if (!value.tryHold()) {
      return null; // The cache has just been closed, and the value with it.
    }
    try {
      if (load.decide() && !load.isOvertaken() && !closed) {
        table.store(key, value);
      } else if (value.retire()) {
        value.release();
      }
      return value;
    } catch (RuntimeException | Error e) {
      value.release();
      throw e;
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
      throw Claim.unchecked(failure);
    } finally {
      loadNanos.addAndGet(System.nanoTime() - start);
    }
  }

  /** Removes the key's value, and closes it on this thread unless it is leased. */
  public void invalidate(K key) {
    List<SharedResource<V>> idle = new ArrayList<>(1);
    try {
      remove(key, idle);
    } finally {
      closeAll(idle);
    }
  }

  /** Removes every value before it closes any, so that a slow close keeps none in use. */
  @SuppressWarnings("unchecked") // The claims are on this cache's keys.
  public void invalidateAll() {
    List<SharedResource<V>> idle = new ArrayList<>();
    try {
      // Loads first: one that leaves the list unseen has stored its value, which is then seen.
      for (Object key : claims.overtakeAll()) {
        remove((K) key, idle);
      }
      for (K key : table.keys()) {
        remove(key, idle);
      }
      table.clear(); // For the expired, which the keys leave out.
    } finally {
      closeAll(idle);
    }
  }

  private void remove(K key, List<SharedResource<V>> idle) {
    Claim<V> claim = claims.newWrite(key);
    try {
      claims.listWrite(claim);
      table.remove(key, claim, idle);
    } finally {
      claim.abandoned = true; // In case there is no stack left for the call.
      claim.release();
    }
  }

  private void closeAll(List<SharedResource<V>> idle) {
    for (int i = 0; i < idle.size(); i++) { // With no iterator, which would need memory.
      idle.get(i).runIfReleased();
    }
    lane.afterWrite();
  }

  /** Refuses further calls of {@link #hold}, and keeps those under way from storing a value. */
  public void close() {
    closed = true;
  }

  /** The user's way to open a value. */
  public interface Source<K, V> {
    V open(K key) throws Exception;
  }
}
