package dev.ebbcache.internal.load;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.internal.flight.Claims;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.invoke.MethodHandles;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A cache's loads. Each kind takes the same steps: {@link #enter}, run the loader, {@link #succeed}
 * or {@link #fail}, {@link #conclude}. Those on the calling thread take them here, and the others
 * in an {@link AsyncLoad}.
 *
 * <p>Whatever is thrown, and wherever, each claim is ended, so that nobody waits for ever. The weak
 * point: on a full heap HotSpot may skip handlers, if it cannot reallocate the objects that it had
 * optimized away.
 */
public final class Loads<K, V> {
  static {
    LowMemory.initialize(MethodHandles.lookup(), Caller.class, AsyncLoad.Occasion.class);
  }

  final LoadTarget<K, V> target;
  final CacheLane lane;
  final LoadTimer<V> timer;
  final @Nullable Executor executor;
  private final Claims<V> claims;
  private final boolean identityKeys;

  /** With no executor, queued loads run on the lane. */
  public Loads(
      LoadTarget<K, V> target,
      Claims<V> claims,
      CacheLane lane,
      @Nullable Executor executor,
      boolean identityKeys,
      @Nullable Duration timeout,
      LongSupplier ticker) {
    this.target = target;
    this.claims = claims;
    this.lane = lane;
    this.executor = executor;
    this.identityKeys = identityKeys;
    this.timer = new LoadTimer<>(target, claims, lane, timeout, ticker);
  }

  /** Ends the loads that are out of time, which otherwise happens in the background. */
  public void endOverdue() {
    timer.sweep();
  }

  /** Returns the value of a key that was missed. What the loader throws is thrown as it is. */
  public @Nullable V load(K key, Function<? super K, ? extends @Nullable V> loader) {
    while (true) {
      Claim<V> mine = newClaim(key);
      Claim<V> other;
      V value = null;
      try {
        other = enter(mine);
        if (other != null && timer.takeOver(other, /* blocking= */ true)) {
          mine = other;
          other = null;
        }
        if (other == null) {
          value = present(mine);
          value = value != null ? value : run(mine, key, loader);
        }
      } catch (Throwable e) {
        try {
          fail(mine, e);
          conclude(mine, key);
        } catch (VirtualMachineError noRoom) {
          mine.abandoned = true;
        }
        throw e;
      }
      if (other == null) {
        conclude(mine, key);
        return value;
      }
      if (await(other)) {
        return other.outcome();
      }
    }
  }

  private @Nullable V run(Claim<V> load, K key, Function<? super K, ? extends @Nullable V> loader) {
    V value = null;
    try {
      value = loader.apply(key);
    } finally {
      count(load, load.startedAt, value == null ? 0 : 1, value != null);
    }
    succeed(load, key, value);
    return value;
  }

  /** Fills in the null values of {@code result}, where the keys have any. */
  public void loadAll(
      Map<K, @Nullable V> result, Function<? super Set<K>, ? extends Map<?, ?>> loader) {
    List<K> missing = new ArrayList<>();
    result.forEach(
        (key, value) -> {
          if (value == null) {
            missing.add(key);
          }
        });
    while (!missing.isEmpty()) {
      Map<K, Claim<V>> others = loadUnclaimed(missing, result, loader);
      missing.clear();
      // Only now, with its own claims ended, so that overlapping calls cannot wait for each other.
      others.forEach(
          (key, other) -> {
            if (await(other)) {
              result.put(key, other.outcome());
            } else {
              missing.add(key);
            }
          });
    }
  }

  /** Loads with one call the keys that nobody else has claimed, and returns the others' claims. */
  private Map<K, Claim<V>> loadUnclaimed(
      List<K> keys,
      Map<K, @Nullable V> result,
      Function<? super Set<K>, ? extends Map<?, ?>> loader) {
    @SuppressWarnings("unchecked") // An array, which can be walked with no call and no memory.
    @Nullable Claim<V>[] mine = (Claim<V>[]) new Claim<?>[keys.size()];
    Map<K, Claim<V>> absent = newMap();
    Map<K, Claim<V>> others = newMap();
    try {
      for (int i = 0; i < mine.length; i++) {
        K key = keys.get(i);
        Claim<V> load = newClaim(key);
        mine[i] = load;
        Claim<V> other = enter(load);
        if (other != null && !timer.takeOver(other, /* blocking= */ true)) {
          mine[i] = null;
          others.put(key, other);
          continue;
        }
        load = other == null ? load : other;
        mine[i] = load;
        V present = present(load);
        if (present == null) {
          absent.put(key, load);
        } else {
          result.put(key, present);
        }
      }
      if (!absent.isEmpty()) {
        runAll(absent, result, loader);
      }
      return others;
    } catch (Throwable e) {
      for (Claim<V> load : mine) {
        if (load != null) {
          try {
            fail(load, e);
          } catch (VirtualMachineError noRoom) {
            load.abandoned = true;
          }
        }
      }
      throw e;
    } finally {
      for (int i = 0; i < mine.length; i++) {
        Claim<V> load = mine[i];
        if (load != null) {
          conclude(load, keys.get(i));
        }
      }
    }
  }

  @SuppressWarnings("unchecked") // The loader's values are those of the cache.
  private void runAll(
      Map<K, Claim<V>> absent,
      Map<K, @Nullable V> result,
      Function<? super Set<K>, ? extends Map<?, ?>> loader) {
    Claim<V> first = absent.values().iterator().next();
    Map<?, ?> found = null;
    try {
      found = loader.apply(Collections.unmodifiableSet(absent.keySet()));
    } finally {
      count(first, first.startedAt, found == null ? 0 : absent.size(), found != null);
    }
    requireNonNull(found, "The bulk loader returned a null map");
    try {
      for (Map.Entry<K, Claim<V>> entry : absent.entrySet()) {
        V value = (V) found.get(entry.getKey());
        result.put(entry.getKey(), value);
        if (value != null) {
          succeed(entry.getValue(), entry.getKey(), value);
        }
      }
    } finally {
      // Others use their own loaders for a key that this left out, or that it did not get to.
      for (Claim<V> load : absent.values()) {
        if (load.decide()) {
          load.release();
        }
      }
    }
  }

  /** Serves a miss with a loader that returns a future, and is called on this thread. */
  public CompletableFuture<V> loadAsync(K key, Reloader<K, V> loader) {
    return new AsyncLoad<>(this, AsyncLoad.Occasion.MISS, key, loader, null).start();
  }

  /** Serves a miss with a loader that is called on the executor. */
  public CompletableFuture<V> queue(K key, Reloader<K, V> loader) {
    return new AsyncLoad<>(this, AsyncLoad.Occasion.QUEUED_MISS, key, loader, null).start();
  }

  public CompletableFuture<V> refresh(K key, Reloader<K, V> loader) {
    return new AsyncLoad<>(this, AsyncLoad.Occasion.REFRESH, key, loader, null).start();
  }

  /** Starts a refresh of an entry that a read has found old, unless its key has a claim. */
  public void refreshStale(K key, Object lookupKey, Reference<V> stale, Reloader<K, V> loader) {
    Claim<V> other = claims.of(lookupKey);
    if (other == null || other.isOver() || timer.endIfOverdue(other)) {
      new AsyncLoad<>(this, AsyncLoad.Occasion.STALE_READ, key, loader, stale).ask();
    }
  }

  /** Returns a map that compares keys as the cache does. */
  public <T extends @Nullable Object> Map<K, T> newMap() {
    return identityKeys ? new IdentityHashMap<>() : new LinkedHashMap<>();
  }

  Claim<V> newClaim(K key) {
    return claims.newLoad(target.lookupKey(key));
  }

  /**
   * Lists a miss's claim and returns null, or returns the claim to wait for. That is never one that
   * is out of time, nor the refresh of a value that has gone. If the key has a value by now, it is
   * the miss's own, ended with that value.
   */
  @Nullable Claim<V> enter(Claim<V> mine) {
    timer.start(mine);
    for (Claim<V> other = claims.list(mine); other != null; other = claims.list(mine)) {
      if (present(mine) != null) {
        return mine;
      }
      if (!timer.endIfOverdue(other) && (other.refreshed == null || !other.overtake())) {
        return other;
      }
    }
    return null;
  }

  /** As {@link #enter}, for a refresh of the stale entry, or else of the one that the key has. */
  @Nullable Claim<V> enterRefresh(Claim<V> mine, @Nullable Reference<V> stale) {
    timer.start(mine);
    Reference<V> entry = stale != null ? stale : target.find(mine.key());
    mine.refreshed = stale == null && entry != null && entry.refersTo(null) ? null : entry;
    for (Claim<V> other = claims.list(mine); other != null; other = claims.list(mine)) {
      boolean outdated = other.refreshed != null && other.refreshed != target.find(mine.key());
      if (!timer.endIfOverdue(other) && !(outdated && other.overtake())) {
        return other;
      }
    }
    return null;
  }

  /** Ends the load with the key's value, if one has come since the caller missed it. */
  @Nullable V present(Claim<V> load) {
    V value = target.peek(load.key());
    if (value != null && load.decide()) {
      load.share(value, null);
    }
    return value;
  }

  /**
   * Returns whether there is an outcome for a miss. A refresh's is not: see {@link
   * Claim#refreshed}.
   */
  private boolean await(Claim<V> other) {
    timer.watchIfLimited(other);
    return other.join() && other.refreshed == null;
  }

  /** Counts a loader's call, unless its load has been counted as out of time. */
  void count(Claim<V> load, long startedAt, int values, boolean success) {
    timer.endIfLate(load);
    if (!load.isFinished()) {
      target.loaded(startedAt, success, values);
    }
  }

  /** Stores the value and ends the load, unless a time-out or another attempt has ended it. */
  void succeed(Claim<V> load, K key, @Nullable V value) {
    if (load.decide()) {
      try {
        target.commit(load, key, value);
      } catch (Throwable e) {
        load.fail(e);
        throw e;
      }
      load.share(value, null);
    }
  }

  /** Ends the load with a failure, also if this thread had decided it and then ran out of stack. */
  void fail(Claim<V> load, Throwable failure) {
    if (load.decide() || load.isDecidedHere()) {
      load.fail(failure);
    }
  }

  /** Completes the callers' futures and pays for the write, once the caller has no open claim. */
  void conclude(Claim<V> load, K key) {
    load.notifyFollowers();
    target.afterWrite(key);
  }
}
