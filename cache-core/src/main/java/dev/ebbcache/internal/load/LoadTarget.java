package dev.ebbcache.internal.load;

import dev.ebbcache.internal.flight.Claim;
import java.lang.ref.Reference;
import org.jspecify.annotations.Nullable;

/** What loads need of the cache that they fill. */
public interface LoadTarget<K, V> {

  /** Returns a key in the form that claims and lookups compare. Refuses null. */
  Object lookupKey(Object key);

  /** Returns a key's value, and counts nothing. */
  @Nullable V peek(Object lookupKey);

  /** Returns a key's entry, cleared or not, unless it has expired. Each write makes a new one. */
  @Nullable Reference<V> find(Object lookupKey);

  /** Stores the result of a decided load, unless it was overtaken. Null ends what was refreshed. */
  void commit(Claim<V> load, K key, @Nullable V value);

  /** Counts one call of a loader. The start is by {@link System#nanoTime}. */
  void loaded(long startedAt, boolean success, int keyCount);

  /** Called outside all claims after a load of the key. May pace the caller. */
  void afterWrite(Object key);
}
