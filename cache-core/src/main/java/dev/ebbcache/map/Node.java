package dev.ebbcache.map;

import dev.ebbcache.internal.drain.Reclaimable;
import org.jspecify.annotations.Nullable;

/**
 * One entry, which is itself the weak reference to its key or to its value.
 *
 * <p>A node's <em>state</em> is its value, or a {@link Reservation} while a function computes the
 * next one, or null once it has no value. Writers change it with {@link #successor}, which may
 * allocate, and then {@link #swap}, which never does.
 */
abstract class Node extends Occupant implements Reclaimable {
  /** Where a node is kept: directly in a table, or in a link of one of its buckets. */
  interface Home {
    WeakTable table();
  }

  /** Written under the segment's lock. A stale read still leads to the right table. */
  Home home;

  Node(WeakTable table, int hash, @Nullable Object referent, Object strong) {
    super(hash, referent, strong, table.lane().queue());
    this.home = table;
  }

  /** Returns the key, or null if it was collected. */
  abstract @Nullable Object key();

  abstract @Nullable Object state();

  /** Whether this very object is the key. */
  abstract boolean hasKey(Object object);

  /** Whether the key equals {@code key}. May call its {@code equals}. */
  abstract boolean matches(Object key);

  /** Returns the node that would stand for this entry in the given state. */
  abstract Node successor(Object state);

  /** Moves the entry to a new state, unless another writer came first. */
  abstract boolean swap(Object expected, Node successor, Object state);

  /** Under the lock, before unlinking: shuts out later swaps, unless one came first. */
  abstract boolean retire(@Nullable Object expected);

  @Override
  public final void unlink() {
    home.table().collect(this);
  }
}
