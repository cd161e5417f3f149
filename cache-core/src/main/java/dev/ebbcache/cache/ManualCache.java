package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.heap.Ledger;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A soft cache's face: reads go to the table, writes to the key locks and misses to loading. */
sealed class ManualCache<K, V> implements SoftCache<K, V> permits SelfLoadingCache {
  final SoftCacheOptions<K, V> options;
  final Lane lane;
  final SlotTable<K, V> table;
  final KeyWrites<K, V> writes;
  final Loading<K, V> loading;

  private final BiConsumer<K, Slot<V>> onStale = this::onStale;
  private final ConcurrentMap<K, V> view;

  ManualCache(SoftCacheOptions<K, V> options) {
    this.options = options;
    lane = Lane.open(options.drainer(), "cache", options.name());
    table = new SlotTable<>(options, lane);
    writes = new KeyWrites<>(table);
    loading = new Loading<>(table, writes);
    view = new CacheMap<>(this);
  }

  /** Shows the fully built cache to other threads. */
  final void start() {
    var unused = ((Ledger) options.heapBudget()).join(table.capacity, table.housekeeping);
    lane.publish(this);
  }

  /** Hears of a hit on a value that is due for a refresh. */
  void onStale(K key, Slot<V> slot) {}

  final @Nullable V read(Object key) {
    return table.read(key, onStale);
  }

  @Override
  public final @Nullable V getIfPresent(K key) {
    return read(key);
  }

  @Override
  public final @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader) {
    requireNonNull(loader, "loader");
    V value = read(key);
    return value != null ? value : loading.load(key, loader::apply);
  }

  @Override
  public final CompletableFuture<V> getAsync(
      K key, Function<? super K, ? extends CompletableFuture<? extends V>> loader) {
    requireNonNull(loader, "loader");
    V value = read(key);
    return value != null
        ? CompletableFuture.completedFuture(value)
        : loading.loadAsync(key, loader);
  }

  @Override
  public final Map<K, V> getAllPresent(Iterable<? extends K> keys) {
    return collect(keys, result -> {});
  }

  @Override
  public final Map<K, V> getAll(
      Iterable<? extends K> keys,
      Function<? super Set<? extends K>, ? extends Map<? extends K, ? extends V>> loader) {
    requireNonNull(loader, "loader");
    return collect(keys, result -> loading.loadAll(result, loader::apply));
  }

  /** Reads the keys, lets {@code filler} replace the nulls, and drops those that remain. */
  final Map<K, V> collect(Iterable<? extends K> keys, Consumer<Map<K, @Nullable V>> filler) {
    Map<K, @Nullable V> result = loading.newMap();
    for (K key : requireNonNull(keys, "keys")) {
      result.put(requireNonNull(key, "key"), null);
    }
    result.replaceAll((key, absent) -> read(key));
    filler.accept(result);
    result.values().removeIf(Objects::isNull);
    return Collections.unmodifiableMap(result);
  }

  @Override
  public final void put(K key, V value) {
    writes.write(key, requireNonNull(value, "value"));
  }

  @Override
  public final void putAll(Map<? extends K, ? extends V> entries) {
    requireNonNull(entries, "entries").forEach(this::put);
  }

  @Override
  public final void invalidate(K key) {
    writes.write(key, null);
  }

  @Override
  public final void invalidateAll(Iterable<? extends K> keys) {
    requireNonNull(keys, "keys").forEach(this::invalidate);
  }

  @Override
  public final void invalidateAll() {
    writes.invalidateAll();
  }

  @Override
  public final long estimatedSize() {
    return table.counters.size();
  }

  @Override
  public final ConcurrentMap<K, V> asMap() {
    return view;
  }

  @Override
  public final SoftCacheStats stats() {
    return table.stats();
  }

  @Override
  public final void cleanUp() {
    table.cleanUp();
    lane.afterWrite();
  }

  @Override
  public final Optional<String> name() {
    return Optional.ofNullable(options.name());
  }

  @Override
  public final String toString() {
    return lane.label();
  }
}
