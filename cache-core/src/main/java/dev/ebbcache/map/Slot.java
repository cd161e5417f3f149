package dev.ebbcache.map;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/**
 * What a table holds in one place: a {@link Node}, or a {@link Bucket} of several. Only nodes use
 * the weak reference. It is inherited here so that a probe reads any hash with no type check.
 */
class Slot extends WeakReference<Object> {
  final int hash;

  Slot(int hash) {
    super(null);
    this.hash = hash;
  }

  Slot(int hash, @Nullable Object referent, @Nullable ReferenceQueue<Object> queue) {
    super(referent, queue);
    this.hash = hash;
  }
}
