package dev.ebbcache.internal.drain;

import java.util.concurrent.Future;

/**
 * A component's lane for Ebb's own maintenance. Its thread runs no listener or cleanup action, so
 * none can hold it up.
 */
public interface HousekeepingLane extends Lane {

  /**
   * Runs the action on this lane after the delay, and holds it strongly until then. The future is
   * done as soon as the action starts. Closing the drainer cancels it.
   */
  Future<?> schedule(Runnable action, long delayNanos);

  /** As {@link #schedule}, for work that is due already and only put off: a flush runs it now. */
  Future<?> defer(Runnable action, long delayNanos);

  /**
   * Runs {@code onEnd} once: on this lane when the referent has been collected, or on the calling
   * thread when the drainer closes or the result is run. {@code onEnd} must not reach the referent.
   */
  Runnable watch(Object referent, Runnable onEnd);
}
