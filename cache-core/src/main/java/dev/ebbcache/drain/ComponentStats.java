package dev.ebbcache.drain;

import java.time.Duration;

/**
 * An immutable snapshot of what one component asks of its drainer. When the drainer is behind,
 * these figures tell which component is the cause.
 *
 * @see Drainer#statsOf
 */
public sealed interface ComponentStats permits ComponentLane.ComponentSnapshot {

  /**
   * Returns how many of the component's listener calls, cleanup actions and refreshes wait for a
   * worker.
   *
   * @return the number of waiting tasks
   */
  long pendingTaskCount();

  /**
   * Returns how long the component's tasks have held workers, those still running included. It
   * grows by a second each second for each worker that the component occupies.
   *
   * @return the time so far
   */
  Duration taskTime();

  /**
   * Returns how many writes to the component had to help or wait because of its own backlog.
   *
   * @return the count so far
   */
  long throttledWriteCount();
}
