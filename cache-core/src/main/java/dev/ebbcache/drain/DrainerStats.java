package dev.ebbcache.drain;

import java.time.Duration;

/**
 * An immutable snapshot of a drainer's work. The shared drainer's counts start again from zero
 * after {@link Drainer#stopShared}.
 */
public sealed interface DrainerStats permits QueueDrainer.DrainerSnapshot {

  /**
   * Returns about how many references the collector has cleared that are not unlinked yet. The JVM
   * does not tell, so this comes from a sample of one in 1,024.
   *
   * @return the estimated number of references
   */
  long estimatedBacklog();

  /**
   * Returns how many listener calls, cleanup actions and housekeeping tasks wait for a thread.
   *
   * @return the number of waiting tasks
   */
  long pendingTaskCount();

  /**
   * Returns about how long the oldest cleared reference or task has been waiting.
   *
   * @return the wait, zero when nothing waits
   */
  Duration lag();

  /**
   * Returns how many of the drainer's threads are running, spare workers included.
   *
   * @return the number of threads
   */
  int threadCount();

  /**
   * Returns how many tasks have ended, by returning or by throwing.
   *
   * @return the count so far
   */
  long completedTaskCount();

  /**
   * Returns how many times background work has thrown, over all components.
   *
   * @return the count so far
   */
  long failedTaskCount();

  /**
   * Returns how many tasks are running now, and have been for longer than {@link
   * Drainer.Builder#slowTaskThreshold}.
   *
   * @return the number of stuck tasks
   */
  int stuckTaskCount();

  /**
   * Returns how many tasks have ever run past {@link Drainer.Builder#slowTaskThreshold}.
   *
   * @return the count so far
   */
  long slowTaskCount();

  /**
   * Returns how many writes had to help or wait because the drainer was behind.
   *
   * @return the count so far
   */
  long throttledWriteCount();

  /**
   * Returns whether tasks wait behind stalled ones because no more spare workers are allowed.
   *
   * @return true while the cap holds work back
   */
  boolean saturated();
}
