package dev.ebbcache.internal.size;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import org.jspecify.annotations.Nullable;

/** A cache's entry, as sizing sees it. */
public abstract class Sized<V> extends SoftReference<V> {
  /** Tells entries apart when they reach the same object. Zero until {@link Sharing} sets it. */
  byte tag;

  protected Sized(V value, ReferenceQueue<Object> queue) {
    super(value, queue);
  }

  /** The key, or null if the cache does not keep it alive. */
  public abstract @Nullable Object heldKey();

  /** Whether the entry is among those that {@link EntrySizes#setProtected} accounts for. */
  public abstract boolean isProtected();

  /** Keeps a part that a key's values hand on to each other from looking shared. */
  public final void inheritTag(Sized<V> overwritten) {
    tag = overwritten.tag;
  }
}
