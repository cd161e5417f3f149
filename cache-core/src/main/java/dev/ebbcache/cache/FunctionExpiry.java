package dev.ebbcache.cache;

import dev.ebbcache.internal.option.Options;
import java.time.Duration;
import java.util.Objects;
import java.util.function.BiFunction;

/** Asks one function for every lifetime. */
record FunctionExpiry<K, V>(
    BiFunction<? super K, ? super V, Duration> function, boolean onUpdate, boolean onRead)
    implements Expiry<K, V> {

  FunctionExpiry {
    Options.notNull("expireAfter", function);
  }

  @Override
  public long expireAfterCreate(K key, V value, long now) {
    Duration time = Objects.requireNonNull(function.apply(key, value), "expireAfter returned null");
    return time.isNegative() ? 0 : Options.nonNegativeNanos("expireAfter", time);
  }

  @Override
  public long expireAfterUpdate(K key, V value, long now, long left) {
    return onUpdate ? expireAfterCreate(key, value, now) : left;
  }

  @Override
  public long expireAfterRead(K key, V value, long now, long left) {
    return onRead ? expireAfterCreate(key, value, now) : left;
  }
}
