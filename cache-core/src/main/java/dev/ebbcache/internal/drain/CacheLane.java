package dev.ebbcache.internal.drain;

import dev.ebbcache.Component;
import org.jspecify.annotations.Nullable;

/** What a cache needs of its drainer. */
public interface CacheLane extends MapLane {

  /** Starts no thread. Throws {@link IllegalStateException} if the drainer is closed. */
  static CacheLane open(Component drainer, String kind, @Nullable String name) {
    return (CacheLane) ((LaneSource) drainer).openLane(kind, name);
  }

  /**
   * Queues work that closing the drainer need not wait for, such as a refresh. If it has not
   * started when close is called, {@code onDropped} runs in its place, on one of the drainer's
   * threads or this one. Returns false, and runs neither, if close was called before.
   */
  boolean offer(Runnable work, Runnable onDropped);

  /** Returns the cache's second lane, which it also hands to its heap budget. */
  BudgetLane housekeeping();
}
