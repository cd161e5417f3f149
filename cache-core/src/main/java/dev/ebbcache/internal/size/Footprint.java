package dev.ebbcache.internal.size;

import org.jspecify.annotations.Nullable;

/**
 * What one walk found. Neither figure includes what is common to the whole cache.
 *
 * @param reachedBytes all that holding the entry keeps alive
 * @param ownBytes the same, with each part that several entries reach divided among them
 * @param steps the work that the walk took, as an {@link Allowance} counts it
 * @param obstacle the name of a class that the walk could not see into or get to the end of
 */
public record Footprint(long reachedBytes, long ownBytes, int steps, @Nullable String obstacle) {

  /** Whether the entry may weigh any amount more. */
  public boolean isPartial() {
    return obstacle != null;
  }
}
