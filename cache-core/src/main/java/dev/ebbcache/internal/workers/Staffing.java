package dev.ebbcache.internal.workers;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Works out, in the watchdog's rounds, what holds a pool up and how many threads it needs. It knows
 * no clock and starts no thread. The pool's lock guards it.
 */
final class Staffing {
  /** A task that has run this long has stalled, and a wait this long is worth a log line. */
  private static final long STALL_NANOS = 200_000_000L;

  /** Between rounds while there are tasks. */
  private static final long ROUND_NANOS = 100_000_000L;

  /** The same while there are more tasks than workers. A spare comes within two such rounds. */
  private static final long QUICK_ROUND_NANOS = 10_000_000;

  /** Spares that were not needed for this long retire. */
  private static final long SPARE_LINGER_NANOS = 1_000_000_000L;

  /**
   * A callback's thread-locals would pin its application after an undeploy, and only the end of the
   * thread clears them. A new thread costs some tens of microseconds.
   */
  static final long WORKER_LIFE_NANOS = 5_000_000_000L;

  private final WorkerPool pool;
  private final Scheduler scheduler;
  private final boolean runsCallbacks;

  // Whether, and since when, every round has found a queue that lacks only a thread.
  private boolean shortHanded;
  private long shortHandedSince;

  // The most tasks that have run at once, and since when.
  private int peak;
  private long peakSince;

  // The gap between rounds that the watchdog keeps, and the least needed since its last round.
  private long roundNanos = Long.MAX_VALUE;
  private long neededRoundNanos = Long.MAX_VALUE;

  Staffing(WorkerPool pool, boolean runsCallbacks) {
    this.pool = pool;
    this.scheduler = pool.scheduler;
    this.runsCallbacks = runsCallbacks;
  }

  record SlowTask(FailureLog component, @Nullable Thread thread) {}

  /** What one round finds, and what the watchdog is to do. */
  static final class Round {
    final List<SlowTask> newlySlow = new ArrayList<>();

    /** Queues whose tasks wait long, and whose writers have begun to be slowed for it. */
    final List<TaskQueue> newlyPaced = new ArrayList<>();

    /** The components of the stalled tasks, if those hold other tasks back. */
    final Set<String> saturatedBy = new LinkedHashSet<>();

    int stuck;
    long waitNanos;
    int vacancies;
    @Nullable Worker toReplace;
    long untilNext = Long.MAX_VALUE;
  }

  /** To be called after a submission. Returns whether the watchdog sleeps too long for the load. */
  boolean needsEarlierRound() {
    neededRoundNanos = Math.min(neededRoundNanos, roundNanosForLoad());
    boolean overdue = neededRoundNanos < roundNanos;
    roundNanos = Math.min(roundNanos, neededRoundNanos);
    return overdue;
  }

  private long roundNanosForLoad() {
    long tasks = pool.pending + scheduler.running;
    if (tasks > pool.workers.size()) {
      return QUICK_ROUND_NANOS;
    }
    return tasks > 0 || pool.workers.size() > scheduler.core ? ROUND_NANOS : Long.MAX_VALUE;
  }

  void noteStart() {
    peak = Math.max(peak, scheduler.running);
  }

  /** Takes the pool's lock. Tasks that have run for {@code slowNanos} count as stuck. */
  Round inspect(long now, long slowNanos) {
    Round round = new Round();
    synchronized (pool) {
      int stalledBefore = scheduler.stalled;
      int staff = 0;
      int free = 0;
      for (Worker worker : pool.workers) {
        if (worker.source != null) {
          timeTask(worker, worker.source, now, slowNanos, round);
        }
        if (!worker.leaving) {
          checkAge(worker, now, round);
          staff++;
          free += worker.source == null ? 1 : 0;
        }
      }
      round.vacancies = vacancies(staff, free, scheduler.stalled - stalledBefore, now);
      timeQueues(now, round);
      retireSpares(staff, now);
      Worker.wake(pool.claimIdle());
      // The need since the last round counts too, or each short burst would wake the watchdog.
      roundNanos = Math.min(neededRoundNanos, roundNanosForLoad());
      neededRoundNanos = Long.MAX_VALUE;
      round.untilNext = Math.min(round.untilNext, roundNanos);
    }
    return round;
  }

  private void timeTask(Worker worker, TaskQueue source, long now, long slowNanos, Round round) {
    worker.charge(source, now);
    if (now - worker.startedAt >= STALL_NANOS && !worker.stalled) {
      worker.stalled = true;
      scheduler.stall(source);
    }
    if (now - worker.startedAt >= slowNanos) {
      round.stuck++;
      if (!worker.logged) {
        round.newlySlow.add(new SlowTask(source.failures, worker.thread));
        worker.logged = true;
      }
    }
  }

  private void timeQueues(long now, Round round) {
    if (runsCallbacks) {
      scheduler.review(now);
    }
    for (TaskQueue queue : scheduler.waitingQueues()) {
      long waitNanos = queue.measureWait(now);
      round.waitNanos = Math.max(round.waitNanos, waitNanos);
      if (waitNanos >= STALL_NANOS && queue.isNewlyPaced()) {
        round.newlyPaced.add(queue);
      }
    }
    // On a busy machine Ebb's own first tasks load classes for long enough to stall. That passes.
    if (scheduler.isSaturated() && (runsCallbacks || round.stuck > 0)) {
      for (Worker worker : pool.workers) {
        if (worker.stalled && worker.source != null) {
          round.saturatedBy.add(worker.source.failures.label());
        }
      }
    }
  }

  /** Picks one worker a round for replacement. A stalled one could not leave, so it is skipped. */
  private void checkAge(Worker worker, long now, Round round) {
    if (!runsCallbacks || !worker.used || worker.stalled) {
      return;
    }
    long left = WORKER_LIFE_NANOS - Math.max(0, now - worker.usedSince);
    if (left <= 0 && round.toReplace == null) {
      round.toReplace = worker;
      worker.usedSince = now; // if no new thread can be had, the next attempt is a life away
    }
    round.untilNext = Math.min(round.untilNext, Math.max(left, QUICK_ROUND_NANOS));
  }

  private int vacancies(int staff, int free, int newlyStalled, long now) {
    if (staff < scheduler.core) {
      // The core workers start together, so that the number of threads does not depend on load.
      boolean needed = !pool.stopped && (staff > 0 || scheduler.hasWaitingTasks());
      return needed ? scheduler.core - staff : 0;
    }
    int room = scheduler.cap - staff;
    int ready = free == 0 ? scheduler.countReady(room) : 0;
    if (!shortHanded) {
      shortHandedSince = now;
    }
    shortHanded = ready > 0;
    // Stand-ins come at once, or a stalled queue would take the other queues' threads meanwhile.
    int standIns = scheduler.hasWaitingTasks() ? Math.min(newlyStalled - free, room) : 0;
    return Math.max(standIns, now - shortHandedSince >= QUICK_ROUND_NANOS ? ready : 0);
  }

  private void retireSpares(int staff, long now) {
    if (staff > scheduler.core && now - peakSince < SPARE_LINGER_NANOS) {
      return;
    }
    int surplus = staff - Math.max(peak, scheduler.core + scheduler.stalled);
    for (Worker worker : pool.workers) {
      if (surplus > 0 && worker.idle) {
        pool.retire(worker);
        surplus--;
      }
    }
    peak = scheduler.running;
    peakSince = now;
  }
}
