package dev.ebbcache.cleanup;

import java.util.OptionalLong;

/**
 * An immutable snapshot of a {@link ResourceCleaner}'s counters. They are read one after another,
 * so they agree exactly only while the cleaner is quiet.
 */
public sealed interface CleanerStats permits Registrar.CleanerSnapshot {

  /**
   * Returns how many actions have been registered, children and guards included.
   *
   * @return the count, without those that were refused
   */
  long registeredCount();

  /**
   * Returns how many registered actions have finished, on any thread.
   *
   * @return the count, with those that threw
   */
  long cleanedCount();

  /**
   * Returns how many registered actions have not finished.
   *
   * @return {@code registeredCount() - cleanedCount()}, which is never negative
   */
  default long outstandingCount() {
    return registeredCount() - cleanedCount();
  }

  /**
   * Returns how many owners the collector has found dead and unclosed.
   *
   * @return the count, whether or not they are reported as leaks
   */
  long collectedCount();

  /**
   * Returns how many leaks there have been.
   *
   * @return {@link #collectedCount}, or zero if {@link ResourceCleaner.Builder#reportLeaks} is off
   */
  long leakCount();

  /**
   * Returns the bytes stated for the actions that have not finished.
   *
   * @return the bytes, which never exceed {@link #maximumBytes}
   */
  long outstandingBytes();

  /**
   * Returns the limit on {@link #outstandingBytes}.
   *
   * @return the bytes, or empty if there is no limit
   */
  OptionalLong maximumBytes();

  /**
   * Returns how many registrations have failed with {@link BudgetExceededException}.
   *
   * @return the count
   */
  long rejectedCount();

  /**
   * Returns how many failures had no caller to reach and were logged instead: of actions, of the
   * leak listener, and of the executor.
   *
   * @return the count
   */
  long failedTaskCount();

  /**
   * Returns how many actions are waiting for one of the drainer's workers.
   *
   * @return the count, without those already passed to the {@linkplain
   *     ResourceCleaner.Builder#executor executor}
   */
  long pendingTaskCount();
}
