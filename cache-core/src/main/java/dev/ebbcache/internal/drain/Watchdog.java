package dev.ebbcache.internal.drain;

import dev.ebbcache.internal.drain.WorkerPool.Inspection;
import dev.ebbcache.internal.drain.WorkerPool.SlowTask;
import dev.ebbcache.internal.log.LogThrottle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The engine's first thread. It starts the others, reports stuck tasks and keeps the timers. It
 * makes rounds only while there are tasks.
 */
final class Watchdog implements Runnable {
  private static final long ROUND_NANOS = 100_000_000L;

  private final QueueReader reader;
  private final List<WorkerPool> pools;
  private final Timers timers;
  private final DrainerThreads threads;
  private final FailureLog failures;
  private final long slowTaskNanos;
  private final LogThrottle slowTaskLog;
  private final LogThrottle saturationLog = new LogThrottle();
  private final AtomicLong slowTasks = new AtomicLong();

  private volatile Inspection findings = Inspection.IDLE;
  private volatile @Nullable Thread thread;
  private volatile boolean dormant;
  private volatile boolean stopped;

  /** Outlives the permit of an unpark, which a logger or thread factory that parks may use up. */
  private volatile boolean signalled;

  private boolean readerStarted;
  private long completedBefore;

  Watchdog(
      DrainerSettings settings,
      QueueReader reader,
      List<WorkerPool> pools,
      Timers timers,
      DrainerThreads threads,
      FailureLog failures) {
    this.reader = reader;
    this.pools = pools;
    this.timers = timers;
    this.threads = threads;
    this.failures = failures;
    this.slowTaskNanos = settings.slowTaskNanos();
    // Every thread can be named once before the rate limit sets in.
    this.slowTaskLog = new LogThrottle(pools.stream().mapToInt(pool -> pool.cap).sum());
  }

  @Override
  public void run() {
    thread = Thread.currentThread();
    while (!stopped) {
      signalled = false;
      long sleepNanos = makeRound();
      Thread.interrupted();
      if (!stopped && !signalled) {
        LockSupport.parkNanos(this, sleepNanos);
      }
    }
    findings = Inspection.IDLE;
  }

  private long makeRound() {
    if (!readerStarted) {
      threads.start("reader", reader);
      readerStarted = true;
    }
    boolean wasDormant = dormant;
    long untilTimer = timers.submitDue();
    List<SlowTask> newlySlow = new ArrayList<>();
    Inspection all = Inspection.IDLE;
    long completed = 0;
    for (WorkerPool pool : pools) {
      Inspection found = pool.inspect(System.nanoTime(), slowTaskNanos, newlySlow);
      if (found.saturated() && !findings.saturated()) {
        logSaturation(pool);
      }
      all = all.and(found);
      completed += pool.completedCount();
      staff(pool);
    }
    slowTasks.addAndGet(newlySlow.size());
    findings = all;
    newlySlow.forEach(this::logSlowTask);
    // Only a whole round without a task sets the flag, or a stream of short tasks would wake this
    // thread for each one. Rounds end only if it was set before the pools were inspected: a task
    // that the inspection missed came later, so its submitter sees the flag.
    boolean quiet = !all.busy() && completed == completedBefore;
    completedBefore = completed;
    dormant = quiet;
    return quiet && wasDormant ? untilTimer : Math.min(untilTimer, ROUND_NANOS);
  }

  private void staff(WorkerPool pool) {
    for (Worker worker = pool.hire(); worker != null; worker = pool.hire()) {
      try {
        threads.start(pool.role, worker);
      } catch (RuntimeException | Error e) {
        pool.dismiss(worker);
        throw e;
      }
    }
  }

  private void logSlowTask(SlowTask task) {
    Thread runner = task.thread();
    long dropped = slowTaskLog.acquire();
    if (runner != null && dropped >= 0) {
      FailureLog.LOG.warn(
          "A task of {} has run for over {} ms on {}. Its stack shows what it waits for.{}",
          task.component().label(),
          Duration.ofNanos(slowTaskNanos).toMillis(),
          failures.label(),
          LogThrottle.suffix(dropped),
          DrainerThreads.stackOf(runner));
    }
  }

  private void logSaturation(WorkerPool pool) {
    long dropped = saturationLog.acquire();
    if (dropped >= 0) {
      FailureLog.LOG.warn(
          "Stalled tasks hold {} at its cap of {} {} threads, and {} tasks wait behind them."
              + " Unblock those tasks, or give their component a drainer of its own.{}",
          failures.label(),
          pool.cap,
          pool.role,
          pool.pendingCount(),
          LogThrottle.suffix(dropped));
    }
  }

  /** Makes sure that rounds are being made. */
  void onTask() {
    if (dormant) {
      dormant = false;
      wake();
    }
  }

  /** Asks for a round now. */
  void wake() {
    signalled = true;
    LockSupport.unpark(thread);
  }

  Inspection findings() {
    return findings;
  }

  long slowTaskCount() {
    return slowTasks.get();
  }

  void stop() {
    stopped = true;
    wake();
  }
}
