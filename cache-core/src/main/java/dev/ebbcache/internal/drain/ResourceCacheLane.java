package dev.ebbcache.internal.drain;

import dev.ebbcache.Component;
import org.jspecify.annotations.Nullable;

/** What a resource cache needs of its drainer: it is a cache whose values have a cleaner. */
public interface ResourceCacheLane extends CacheLane, CleanerLane {

  /** Starts no thread. Throws {@link IllegalStateException} if the drainer is closed. */
  static ResourceCacheLane open(Component drainer, String kind, @Nullable String name) {
    return (ResourceCacheLane) ((LaneSource) drainer).openLane(kind, name);
  }

  /**
   * The pacing of {@link #afterWrite} with other bounds, for tasks that hold more than memory. If
   * more than {@code limit} wait, the caller waits until two more have started, or the time is up.
   */
  void pace(int limit, long longestWaitNanos);
}
