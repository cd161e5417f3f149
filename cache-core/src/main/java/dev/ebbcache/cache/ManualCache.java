package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.internal.load.Loads;
import dev.ebbcache.internal.option.Options;
import java.time.Duration;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A soft cache's public methods. Reads go to the {@link SlotTable}, changes to {@link Writes}, and
 * misses to {@link Loads}.
 */
sealed class ManualCache<K, V> implements SoftCache<K, V> permits SelfLoadingCache {
  final SlotTable<K, V> table;
  final Writes<K, V> writes;
  final Loads<K, V> loads;

  private final ConcurrentMap<K, V> view;
  private final Supplier<CacheSizing> sizing;

  ManualCache(SoftCacheOptions<K, V> options) {
    table = new SlotTable<>(options);
    writes = new Writes<>(table);
    loads =
        new Loads<>(
            writes,
            writes.claims,
            table.lane,
            options.executor(),
            options.weakKeys(),
            options.loadTimeout(),
            options.ticker());
    view = new CacheMap<>(this);
    sizing = options.ledger().join(table.capacity, table.housekeeping);
  }

  /** Hears of each hit. */
  void onHit(Object lookupKey, Slot<V> slot) {}

  @Override
  public final @Nullable V getIfPresent(K key) {
    return table.read(key, this);
  }

  @Override
  public final @Nullable V getIfPresentQuietly(K key) {
    return table.peek(table.lookupKey(key));
  }

  @Override
  public final @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader) {
    requireNonNull(loader, "loader");
    V value = getIfPresent(key);
    return value != null ? value : loads.load(key, loader);
  }

  @Override
  public final CompletableFuture<V> getAsync(
      K key, Function<? super K, ? extends CompletableFuture<? extends V>> loader) {
    requireNonNull(loader, "loader");
    V value = getIfPresent(key);
    return value != null
        ? CompletableFuture.completedFuture(value)
        : loads.loadAsync(key, (same, old, executor) -> loader.apply(same));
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
    return collect(keys, result -> loads.loadAll(result, loader));
  }

  /** Reads the keys, lets {@code filler} replace the nulls, and drops those that remain. */
  final Map<K, V> collect(Iterable<? extends K> keys, Consumer<Map<K, @Nullable V>> filler) {
    Map<K, @Nullable V> result = distinct(keys);
    result.replaceAll((key, absent) -> getIfPresent(key));
    filler.accept(result);
    return withoutNulls(result);
  }

  final Map<K, @Nullable V> distinct(Iterable<? extends K> keys) {
    Map<K, @Nullable V> result = loads.newMap();
    for (K key : requireNonNull(keys, "keys")) {
      result.put(requireNonNull(key, "key"), null);
    }
    return result;
  }

  final Map<K, V> withoutNulls(Map<K, @Nullable V> result) {
    result.values().removeIf(Objects::isNull);
    return Collections.unmodifiableMap(result);
  }

  @Override
  public final void put(K key, V value) {
    writes.set(key, requireNonNull(value, "value"));
  }

  @Override
  public final void putAll(Map<? extends K, ? extends V> entries) {
    requireNonNull(entries, "entries").forEach(this::put);
  }

  @Override
  public final void invalidate(K key) {
    writes.set(key, null);
  }

  @Override
  public final void invalidateAll(Iterable<? extends K> keys) {
    writes.invalidateAll(requireNonNull(keys, "keys"));
  }

  @Override
  public final void invalidateAll() {
    writes.invalidateAll();
  }

  @Override
  public final long estimatedSize() {
    return table.counters.entryCount();
  }

  @Override
  public final Optional<Duration> ageOf(K key) {
    return table.ageOf(table.lookupKey(key));
  }

  @Override
  public final long getMaximum() {
    return table.capacity.givenMaximum();
  }

  @Override
  public final void setMaximum(long maximum) {
    table.capacity.setGivenMaximum(Options.nonNegative("maximum", maximum));
    table.lane.afterWrite();
  }

  @Override
  public final ConcurrentMap<K, V> asMap() {
    return view;
  }

  @Override
  public final SoftCacheStats stats() {
    return table.stats(sizing.get());
  }

  @Override
  public final void cleanUp() {
    table.cleanUp();
    loads.endOverdue();
    table.lane.afterWrite();
  }

  @Override
  public final Optional<String> name() {
    return Optional.ofNullable(table.options.name());
  }

  @Override
  public final String toString() {
    return table.lane.label();
  }
}
