package dev.ebbcache.map;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * What a table holds in one cell: a {@link Node}, or a {@link Bucket} of several. Only nodes use
 * the two references. They are declared here so that a read needs no type check.
 */
class Occupant extends WeakReference<Object> {
  // Not a VarHandle, whose first call allocates: undoing a reservation must work in a full heap.
  static final AtomicReferenceFieldUpdater<Occupant, @Nullable Object> STRONG =
      AtomicReferenceFieldUpdater.newUpdater(Occupant.class, Object.class, "strong");

  final int hash;

  /**
   * The half of the entry that is not weak: a {@link KeyNode}'s state, a {@link ValueNode}'s key.
   */
  volatile @Nullable Object strong;

  Occupant(int hash) {
    super(null);
    this.hash = hash;
  }

  Occupant(int hash, @Nullable Object referent, Object strong, ReferenceQueue<Object> queue) {
    super(referent, queue);
    this.hash = hash;
    STRONG.lazySet(this, strong);
  }
}
