package dev.ebbcache.internal.drain;

import org.jspecify.annotations.Nullable;

/** What every {@code Drainer} is besides, so that other packages can connect to it. */
public interface LaneSource {

  /**
   * Connects a component of a {@code kind} such as "cache". Starts no thread. The lane implements
   * every interface that extends {@link Lane}.
   *
   * @throws IllegalStateException if the drainer is closed
   */
  Lane openLane(String kind, @Nullable String name);
}
