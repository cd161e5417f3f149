package dev.ebbcache.cache;

import dev.ebbcache.internal.option.Options;
import java.time.Duration;
import java.util.Objects;

/** Makes slots, asking the user's weigher and lifetime function before Caffeine takes any lock. */
final class SlotFactory<K, V> {
  private final SlotTable<K, V> table;
  private final SoftCacheOptions<K, V> options;

  SlotFactory(SlotTable<K, V> table, SoftCacheOptions<K, V> options) {
    this.table = table;
    this.options = options;
  }

  Slot<V> create(Object storedKey, K key, V value) {
    int weight = weigh(key, value);
    if (options.expireAfter() == null && options.refreshAfterWrite() == null) {
      return new Slot<>(table, storedKey, value, weight);
    }
    long lifetime = lifetimeOf(key, value);
    long now = options.ticker().getAsLong();
    return new Slot.Timed<>(table, storedKey, value, weight, now, lifetime);
  }

  /** At least one, since Caffeine never evicts what weighs nothing. */
  private int weigh(K key, V value) {
    var weigher = options.weigher();
    int weight = weigher == null ? 1 : weigher.applyAsInt(key, value);
    Options.nonNegative("The weigher's result", weight);
    return Math.max(1, weight);
  }

  private long lifetimeOf(K key, V value) {
    var function = options.expireAfter();
    if (function == null) {
      return Options.MAXIMUM_NANOS;
    }
    Duration lifetime =
        Objects.requireNonNull(function.apply(key, value), "expireAfter returned null");
    return lifetime.isNegative() ? 0 : Options.nonNegativeNanos("expireAfter", lifetime);
  }
}
