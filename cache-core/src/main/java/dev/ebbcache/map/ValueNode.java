package dev.ebbcache.map;

import org.jspecify.annotations.Nullable;

/**
 * An entry with a strong key and a weak value. A reference cannot be pointed at another object, so
 * each new state gets a new node, which takes the old one's place under the segment's lock.
 */
class ValueNode extends Node {
  private ValueNode(WeakTable table, int hash, Object key, @Nullable Object value) {
    super(table, hash, value, key);
  }

  static ValueNode of(WeakTable table, int hash, Object key, Object state) {
    return state instanceof Reservation reservation
        ? new Reserved(table, hash, key, reservation)
        : new ValueNode(table, hash, key, state);
  }

  @Override
  @SuppressWarnings("NullAway") // The constructor sets it, and nothing changes it.
  final Object key() {
    return strong;
  }

  @Override
  @Nullable Object state() {
    return get();
  }

  @Override
  final boolean hasKey(Object object) {
    return object == key();
  }

  @Override
  final boolean matches(Object key) {
    return hasKey(key) || key.equals(key());
  }

  @Override
  final Node successor(Object state) {
    return of(home.table(), hash, key(), state);
  }

  @Override
  final boolean swap(Object expected, Node successor, Object state) {
    return home.table().replace(this, successor);
  }

  @Override
  final boolean retire(@Nullable Object expected) {
    // The state never changes, and a swap fails on a node that has left the table.
    return state() == expected;
  }

  /** Stands in for the entry while a function runs. */
  private static final class Reserved extends ValueNode {
    private final Reservation reservation;

    Reserved(WeakTable table, int hash, Object key, Reservation reservation) {
      super(table, hash, key, null);
      this.reservation = reservation;
    }

    @Override
    Object state() {
      return reservation;
    }
  }
}
