package dev.ebbcache.internal.view;

import org.jspecify.annotations.Nullable;

/** A live entry as a {@link Cursor} saw it, held strongly. */
public interface Sighting<K, V> {
  K key();

  /** May be null only if the cursor was told that no values are needed. */
  @Nullable V value();

  /**
   * Removes the unchanged entry from where it was seen, without looking up its key, whose hash code
   * may have changed. After false, the caller removes by key.
   */
  default boolean removeInPlace() {
    return false;
  }
}
