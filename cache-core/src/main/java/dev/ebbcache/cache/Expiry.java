package dev.ebbcache.cache;

import java.time.Duration;
import java.util.function.BiFunction;

/**
 * Gives each entry a lifetime, which an update or a read may change. Times are in nanoseconds, by
 * the cache's ticker, and a negative lifetime counts as zero. The methods run on the thread that
 * writes or reads, and what they throw fails that call.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public interface Expiry<K, V> {

  /**
   * Returns the lifetime of a value that is stored for a key that had none.
   *
   * @param key the key
   * @param value the value
   * @param currentTime the ticker's reading
   * @return the time from now until it expires
   */
  long expireAfterCreate(K key, V value, long currentTime);

  /**
   * Returns the lifetime of a value that takes the place of another.
   *
   * @param key the key
   * @param value the new value
   * @param currentTime the ticker's reading
   * @param currentDuration the time that was left; return it to change nothing
   * @return the time from now until it expires
   */
  long expireAfterUpdate(K key, V value, long currentTime, long currentDuration);

  /**
   * Returns the lifetime of a value that is being read.
   *
   * @param key the key
   * @param value the value
   * @param currentTime the ticker's reading
   * @param currentDuration the time that was left; return it to change nothing
   * @return the time from now until it expires; an extension of under a second may be ignored
   */
  long expireAfterRead(K key, V value, long currentTime, long currentDuration);

  /**
   * Returns an expiry whose lifetimes start when a key gets a value, and outlast updates.
   *
   * @param lifetime gives an entry's time to live
   * @param <K> the type of the keys
   * @param <V> the type of the values
   * @return the expiry
   */
  static <K, V> Expiry<K, V> creating(BiFunction<K, V, Duration> lifetime) {
    return new FunctionExpiry<>(lifetime, /* onUpdate= */ false, /* onRead= */ false);
  }

  /**
   * Returns an expiry whose lifetimes start again at each update.
   *
   * @param lifetime gives an entry's time to live
   * @param <K> the type of the keys
   * @param <V> the type of the values
   * @return the expiry
   */
  static <K, V> Expiry<K, V> writing(BiFunction<K, V, Duration> lifetime) {
    return new FunctionExpiry<>(lifetime, /* onUpdate= */ true, /* onRead= */ false);
  }

  /**
   * Returns an expiry whose lifetimes start again at each update and each read.
   *
   * @param lifetime gives an entry's time to live
   * @param <K> the type of the keys
   * @param <V> the type of the values
   * @return the expiry
   */
  static <K, V> Expiry<K, V> accessing(BiFunction<K, V, Duration> lifetime) {
    return new FunctionExpiry<>(lifetime, /* onUpdate= */ true, /* onRead= */ true);
  }
}
