package dev.ebbcache.internal.workers;

import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.log.LogThrottle;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A drainer's first thread. It starts and replaces the others, names the components that hold them
 * up, and keeps the timers. It makes rounds only as often as a pool asks.
 */
public final class Watchdog implements Runnable {
  /** What the latest round found, over all pools. */
  public record Findings(int stuck, boolean saturated, long waitNanos) {
    static final Findings NONE = new Findings(0, false, 0);
  }

  public final Timers timers = new Timers();

  private final Runnable reader;
  private final List<WorkerPool> pools;
  private final DrainerThreads threads;
  private final FailureLog failures;
  private final long slowTaskNanos;
  private final LogThrottle slowTaskLog;
  private final LogThrottle saturationLog = new LogThrottle();
  private final LogThrottle pacingLog = new LogThrottle();
  private final AtomicLong slowTasks = new AtomicLong();

  private volatile Findings findings = Findings.NONE;
  private volatile @Nullable Thread thread;
  private volatile boolean stopped;

  /** Outlives the permit of an unpark, which a logger or thread factory that parks may use up. */
  private volatile boolean signalled;

  private boolean readerStarted;

  /** The reader gets a thread in the first round. */
  public Watchdog(
      Runnable reader,
      List<WorkerPool> pools,
      DrainerThreads threads,
      FailureLog failures,
      long slowTaskNanos) {
    this.reader = reader;
    this.pools = pools;
    this.threads = threads;
    this.failures = failures;
    this.slowTaskNanos = slowTaskNanos;
    // Every thread can be named once before the rate limit sets in.
    int cap = 0;
    for (WorkerPool pool : pools) {
      cap += pool.scheduler.cap;
    }
    this.slowTaskLog = new LogThrottle(cap);
  }

  @Override
  public void run() {
    thread = Thread.currentThread();
    while (!stopped) {
      signalled = false;
      long sleepNanos = makeRound();
      Thread.interrupted();
      if (stopped || signalled) {
        continue;
      }
      if (sleepNanos == Long.MAX_VALUE) {
        LockSupport.park(this);
      } else {
        LockSupport.parkNanos(this, sleepNanos);
      }
    }
    findings = Findings.NONE;
  }

  private long makeRound() {
    if (!readerStarted) {
      threads.start("reader", reader);
      readerStarted = true;
    }
    long sleepNanos = timers.submitDue();
    int stuck = 0;
    boolean saturated = false;
    long waitNanos = 0;
    for (WorkerPool pool : pools) {
      Staffing.Round found = pool.staffing.inspect(System.nanoTime(), slowTaskNanos);
      slowTasks.addAndGet(found.newlySlow.size());
      try {
        staff(pool, found);
      } finally {
        log(pool, found);
      }
      stuck += found.stuck;
      saturated |= !found.saturatedBy.isEmpty();
      waitNanos = Math.max(waitNanos, found.waitNanos);
      sleepNanos = Math.min(sleepNanos, found.untilNext);
    }
    findings = new Findings(stuck, saturated, waitNanos);
    return sleepNanos;
  }

  private void staff(WorkerPool pool, Staffing.Round found) {
    for (int i = 0; i < found.vacancies; i++) {
      startWorker(pool);
    }
    Worker worn = found.toReplace;
    if (worn != null) {
      startWorker(pool); // first, since on a full heap the old thread is better than none
      pool.retire(worn);
    }
  }

  private void startWorker(WorkerPool pool) {
    Worker worker = pool.hire();
    try {
      threads.start(pool.role, worker);
    } catch (RuntimeException | Error e) {
      pool.dismiss(worker);
      throw e;
    }
  }

  private void log(WorkerPool pool, Staffing.Round found) {
    for (Staffing.SlowTask task : found.newlySlow) {
      logSlowTask(task);
    }
    for (TaskQueue queue : found.newlyPaced) {
      logPacing(queue);
    }
    if (!found.saturatedBy.isEmpty() && !findings.saturated()) {
      logSaturation(pool, found.saturatedBy);
    }
  }

  private void logSlowTask(Staffing.SlowTask task) {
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

  private void logPacing(TaskQueue queue) {
    long dropped = pacingLog.acquire();
    if (dropped >= 0) {
      FailureLog.LOG.warn(
          "Writes to {} are being slowed, because {} of its tasks wait on {}."
              + " Make its callbacks quicker, or raise the drainer's workers.{}",
          queue.failures.label(),
          queue.size(),
          failures.label(),
          LogThrottle.suffix(dropped));
    }
  }

  private void logSaturation(WorkerPool pool, Set<String> components) {
    long dropped = saturationLog.acquire();
    if (dropped >= 0) {
      FailureLog.LOG.warn(
          "Stalled tasks of {} hold {} at its cap of {} {} threads, and {} tasks wait behind them."
              + " Unblock those tasks, or give their component a drainer of its own.{}",
          String.join(", ", components),
          failures.label(),
          pool.scheduler.cap,
          pool.role,
          pool.pendingCount(),
          LogThrottle.suffix(dropped));
    }
  }

  /** Queues a chain of tasks, and asks for a round if their pool may need more threads. */
  public void submit(TaskQueue queue, Task first, Task last, int count) {
    if (queue.pool.submit(queue, first, last, count)) {
      wake();
    }
  }

  /** Asks for a round now. */
  public void wake() {
    signalled = true;
    LockSupport.unpark(thread);
  }

  public Findings findings() {
    return findings;
  }

  public long slowTaskCount() {
    return slowTasks.get();
  }

  /** Also cancels the timers and stops the pools. */
  public void stop() {
    stopped = true;
    for (int i = 0; i < pools.size(); i++) { // an iterator would need memory
      pools.get(i).stop();
    }
    wake();
    timers.stop(); // last, since it may need memory
  }
}
