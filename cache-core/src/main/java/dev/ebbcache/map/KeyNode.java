package dev.ebbcache.map;

import org.jspecify.annotations.Nullable;

/**
 * An entry with a weak key. It stays the same object for life, and is overwritten with no lock. Its
 * fields fill 40 bytes exactly: one more would cost every entry 8.
 */
final class KeyNode extends Node {
  KeyNode(WeakTable table, int hash, Object key, Object state) {
    super(table, hash, key, state);
  }

  @Override
  @Nullable Object key() {
    return get();
  }

  @Override
  @Nullable Object state() {
    return strong;
  }

  @Override
  boolean hasKey(Object object) {
    // Unlike get, refersTo does not keep a dying key alive through a concurrent collection.
    return refersTo(object);
  }

  @Override
  boolean matches(Object key) {
    if (hasKey(key)) {
      return true;
    }
    Object stored = get();
    return stored != null && key.equals(stored);
  }

  @Override
  Node successor(Object state) {
    return this;
  }

  @Override
  boolean swap(Object expected, Node successor, Object state) {
    return STRONG.compareAndSet(this, expected, state);
  }

  @Override
  boolean retire(@Nullable Object expected) {
    return STRONG.compareAndSet(this, expected, null);
  }
}
