package dev.ebbcache.cache;

import dev.ebbcache.internal.flight.KeyLocks;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Orders the writes and the loads of each key.
 *
 * <p>A write holds its key's lock, changes the table, and then strikes the key's load off the list.
 * A load lists itself, then looks at the table, and runs with no lock. It stores its result under
 * the lock, and only if it is still listed. So a load either began after a write and saw it, or is
 * struck off by it.
 */
final class KeyWrites<K, V> {
  final ConcurrentMap<Object, Load<K, V>> loads = new ConcurrentHashMap<>();

  private final SlotTable<K, V> table;
  private final KeyLocks locks = new KeyLocks();

  KeyWrites(SlotTable<K, V> table) {
    this.table = table;
  }

  /** Stores the value, or invalidates the key if it is null. */
  void write(K key, @Nullable V value) {
    locked(key, () -> set(key, value));
  }

  /** Runs an action that may {@link #set} the key, while no other can. */
  <T extends @Nullable Object> T locked(K key, Supplier<T> action) {
    T result = locks.withLock(table.probe(key), action);
    table.afterWrite(key);
    return result;
  }

  /** As {@link #write}, for a caller that holds the key's lock. Returns the value. */
  @Nullable V set(K key, @Nullable V value) {
    return update(key, null, value);
  }

  /** As {@link #set}, for a value that was computed from the key's {@code previous} one. */
  @Nullable V update(K key, @Nullable V previous, @Nullable V value) {
    Object probe = table.probe(key);
    try {
      if (value == null) {
        table.remove(probe);
      } else {
        table.store(key, value, /* kept= */ value == previous);
      }
    } finally {
      loads.remove(probe);
    }
    return value;
  }

  /**
   * Lists the load and returns null, or returns the load that the key has already. If it throws,
   * the caller must settle the load: the map can run out of memory after it has inserted.
   */
  @Nullable Load<K, V> enlist(Load<K, V> load) {
    Load<K, V> other = loads.putIfAbsent(load.key(), load);
    while (other != null && other.isOver()) {
      loads.remove(load.key(), other);
      other = loads.putIfAbsent(load.key(), load);
    }
    return other;
  }

  /** Stores a load's result, unless a write has overtaken it. Null removes what was refreshed. */
  void commit(Load<K, V> load, @Nullable V value) {
    locks.withLock(
        load.key(),
        () -> loads.get(load.key()) == load ? update(load.userKey, load.previous, value) : null);
  }

  /** Whether a {@link #commit} of the load would have to wait now. */
  boolean isLocked(Load<K, V> load) {
    return locks.isHeld(load.key());
  }

  void invalidateAll() {
    locks.awaitOthers(); // A function that computes an absent key is on neither list below.
    // Loads first: one that leaves the list unseen has stored its value, which is then seen below.
    for (Load<K, V> load : loads.values()) {
      write(load.userKey, null);
    }
    for (Slot<V> slot : table.slots()) {
      K key = table.keyOf(slot);
      if (key == null) {
        table.remove(slot.key);
      } else {
        write(key, null);
      }
    }
    table.cleanUp(); // Iteration does not show what has expired.
  }
}
