package dev.ebbcache.internal.size;

import org.jspecify.annotations.Nullable;

/** A cache's entry, as sizing sees it. */
public interface Sized {

  /** The key, or null if the cache does not keep it alive. */
  @Nullable Object heldKey();

  /** The value, or null if it has been collected. */
  @Nullable Object get();

  /** Whether the entry is among those that {@link EntrySizes#setProtected} accounts for. */
  boolean isProtected();

  /**
   * Tells entries apart when they reach the same object. It is zero until sizing sets it. An entry
   * takes over the tag of one that it overwrites, so that a part which a key's values hand on to
   * each other does not look shared.
   */
  byte tag();

  void setTag(byte tag);
}
