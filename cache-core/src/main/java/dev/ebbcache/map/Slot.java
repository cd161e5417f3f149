package dev.ebbcache.map;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * What a table holds in one place: a {@link Node}, or a {@link Bucket} of several. Only nodes use
 * the two references. They are declared here so that a read needs no type check.
 */
class Slot extends WeakReference<Object> {
  // Not a VarHandle, whose first call allocates: undoing a reservation must work in a full heap.
  static final AtomicReferenceFieldUpdater<Slot, @Nullable Object> STRONG =
      AtomicReferenceFieldUpdater.newUpdater(Slot.class, Object.class, "strong");

  final int hash;

  /**
   * The half of the entry that is not weak: a {@link KeyNode}'s state, a {@link ValueNode}'s key.
   */
  volatile @Nullable Object strong;

  Slot(int hash) {
    super(null);
    this.hash = hash;
  }

  Slot(int hash, @Nullable Object referent, Object strong, ReferenceQueue<Object> queue) {
    super(referent, queue);
    this.hash = hash;
    STRONG.lazySet(this, strong);
  }
}
