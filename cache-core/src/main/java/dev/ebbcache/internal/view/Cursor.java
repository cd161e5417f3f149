package dev.ebbcache.internal.view;

import org.jspecify.annotations.Nullable;

/** One weakly consistent walk over a map's live entries. */
@FunctionalInterface
public interface Cursor<K, V> {
  /** Returns the next entry, or null at the end and ever after. */
  @Nullable Sighting<K, V> next();
}
