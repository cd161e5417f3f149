package dev.ebbcache.drain;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one of the watchdog's rounds finds in one pool, and what the pool asks it to do. */
final class Inspection {
  /** A running task, for the log. */
  record SlowTask(FailureLog component, @Nullable Thread thread) {}

  /** Tasks that have just passed the slow-task threshold. */
  final List<SlowTask> newlySlow = new ArrayList<>();

  /** Lanes whose tasks wait for long, and whose writers have begun to be slowed for it. */
  final List<TaskQueue> newlyPaced = new ArrayList<>();

  /** The components of the stalled tasks, if those hold other tasks back. Otherwise empty. */
  final List<FailureLog> saturatedBy = new ArrayList<>();

  int stuck;
  long waitNanos;

  /** How many workers to add. */
  int vacancies;

  /** A worker to replace by a new one. */
  @Nullable Worker worn;

  long untilNextRound = Long.MAX_VALUE;
}
