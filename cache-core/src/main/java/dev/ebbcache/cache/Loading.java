package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Serves misses: singly, in bulk or through a future. Whatever is thrown, and wherever, each load
 * that was listed is settled, so that nobody waits for ever. The weak point: on a full heap HotSpot
 * may skip handlers, if it cannot reallocate the objects that it had optimized away.
 */
final class Loading<K, V> {
  private final SlotTable<K, V> table;
  private final KeyWrites<K, V> writes;

  Loading(SlotTable<K, V> table, KeyWrites<K, V> writes) {
    this.table = table;
    this.writes = writes;
  }

  @Nullable V load(K key, CacheLoader<? super K, ? extends V> loader) {
    Load<K, V> mine = newLoad(key, System.nanoTime());
    Load<K, V> other = null;
    try {
      other = writes.enlist(mine);
      if (other == null && !settleIfPresent(mine)) {
        run(mine, loader);
      }
    } catch (Throwable e) {
      mine.abortedBy = e;
      mine.settle(null, e);
    }
    if (other != null) {
      return other.join();
    }
    conclude(mine);
    return mine.join();
  }

  /** Calls the loader, stores its result and settles the load. If this throws, the caller must. */
  void run(Load<K, V> load, CacheLoader<? super K, ? extends V> loader) throws Exception {
    V value = null;
    try {
      value = loader.load(load.userKey);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw e;
    } finally {
      count(load, value != null);
    }
    succeed(load, value);
  }

  CompletableFuture<V> loadAsync(
      K key, Function<? super K, ? extends CompletableFuture<? extends V>> loader) {
    Load<K, V> mine = newLoad(key, System.nanoTime());
    try {
      Load<K, V> other = writes.enlist(mine);
      if (other != null) {
        if (other.owner() == Thread.currentThread()) {
          other.await(); // Throws, naming the cycle: the future could never complete.
        }
        return other.future(table.lane);
      }
      if (!settleIfPresent(mine)) {
        start(mine, loader);
        return mine.future(table.lane);
      }
    } catch (Throwable e) {
      mine.abortedBy = e;
      mine.settle(null, e);
    }
    conclude(mine);
    return mine.future(table.lane);
  }

  private void start(
      Load<K, V> load, Function<? super K, ? extends CompletableFuture<? extends V>> loader) {
    CompletableFuture<? extends V> started = null;
    try {
      started = requireNonNull(loader.apply(load.userKey), "The loader returned a null future");
    } finally {
      if (started == null) {
        count(load, false);
      }
    }
    load.disown();
    var unused = started.whenComplete((value, failure) -> complete(load, value, failure));
  }

  private void complete(Load<K, V> load, @Nullable V value, @Nullable Throwable failure) {
    try {
      count(load, value != null);
      if (failure == null) {
        load.adopt();
        succeed(load, value);
      } else {
        boolean wrapped = failure instanceof CompletionException && failure.getCause() != null;
        load.settle(null, wrapped ? failure.getCause() : failure);
      }
    } catch (Throwable e) {
      load.abortedBy = e;
      load.settle(null, e);
    }
    conclude(load);
  }

  /** Fills in the null values of {@code result}, where the keys have any. */
  void loadAll(Map<K, @Nullable V> result, BulkLoader<K> loader) {
    long now = System.nanoTime();
    @SuppressWarnings("unchecked") // An array, which can be walked with no call and no memory.
    Load<K, V>[] mine = (Load<K, V>[]) new Load<?, ?>[result.size()];
    int count = 0;
    List<Map.Entry<K, Load<K, V>>> awaited = new ArrayList<>();
    try {
      for (Map.Entry<K, @Nullable V> entry : result.entrySet()) {
        if (entry.getValue() == null) {
          Load<K, V> load = newLoad(entry.getKey(), now);
          mine[count++] = load;
          Load<K, V> other = writes.enlist(load);
          count -= other == null ? 0 : 1;
          awaited.add(Map.entry(entry.getKey(), other == null ? load : other));
        }
      }
      runAll(Arrays.asList(mine).subList(0, count), loader);
    } catch (Throwable e) {
      for (int i = 0; i < count; i++) {
        mine[i].abortedBy = e;
      }
      for (int i = 0; i < count; i++) {
        mine[i].settle(null, e);
      }
      throw Load.unchecked(e);
    } finally {
      for (int i = 0; i < count; i++) {
        conclude(mine[i]);
      }
    }
    // Only now, with its own loads settled, so that overlapping calls cannot wait for each other.
    awaited.forEach(entry -> result.put(entry.getKey(), entry.getValue().join()));
  }

  @SuppressWarnings("unchecked") // The loader's values are those of the cache.
  private void runAll(List<Load<K, V>> loads, BulkLoader<K> loader) throws Exception {
    List<Load<K, V>> absent = loads.stream().filter(load -> !settleIfPresent(load)).toList();
    if (absent.isEmpty()) {
      return;
    }
    Set<K> keys = Collections.newSetFromMap(newMap());
    absent.forEach(load -> keys.add(load.userKey));
    Map<?, ?> found = null;
    try {
      found = loader.loadAll(Collections.unmodifiableSet(keys));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw e;
    } finally {
      count(absent.get(0), found != null);
    }
    requireNonNull(found, "The bulk loader returned a null map");
    // A compute function that holds one key must not hold up the others, which it may need.
    Map<Boolean, List<Load<K, V>>> byLock =
        absent.stream().collect(Collectors.partitioningBy(writes::isLocked));
    for (boolean locked : List.of(false, true)) {
      for (Load<K, V> load : requireNonNull(byLock.get(locked))) {
        succeed(load, (V) found.get(load.userKey));
      }
    }
  }

  /** Returns a map that compares keys as the cache does. */
  <T extends @Nullable Object> Map<K, T> newMap() {
    return table.comparesByIdentity() ? new IdentityHashMap<>() : new LinkedHashMap<>();
  }

  /** To be called once a load is settled. */
  void conclude(Load<K, V> load) {
    load.completeFutures();
    table.afterWrite(load.userKey);
  }

  private Load<K, V> newLoad(K key, long now) {
    return new Load<>(table.probe(key), key, writes.loads, now);
  }

  /** Another load may have come and gone between the caller's miss and its listing. */
  private boolean settleIfPresent(Load<K, V> load) {
    V present = table.peek(load.userKey);
    if (present != null) {
      load.settle(present, null);
    }
    return present != null;
  }

  private void succeed(Load<K, V> load, @Nullable V value) {
    writes.commit(load, value);
    load.settle(value, null);
  }

  private void count(Load<K, V> load, boolean success) {
    table.counters.loaded(success, System.nanoTime() - load.startedAt);
  }

  interface BulkLoader<K> {
    Map<?, ?> loadAll(Set<K> keys) throws Exception;
  }
}
