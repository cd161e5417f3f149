package dev.ebbcache.internal.drain;

import dev.ebbcache.drain.DrainerStats;
import dev.ebbcache.internal.drain.WorkerPool.Inspection;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One life of a drainer: its parts, and their start, flush and close.
 *
 * <p>The goals, in order: never lose a cleared reference or a task; never let the application's
 * code hold up unlinking; keep the backlog bounded; cost a healthy writer next to nothing. A
 * cleared reference goes from the {@link QueueReader} to its component, which may put a task on its
 * {@link Lane} for a {@link WorkerPool}. The {@link Watchdog} keeps the pools staffed, and {@link
 * Backpressure} slows writers at either stage. The weak point: a writer is only ever slowed for a
 * bounded time, so tasks that never end still let their lane's queue grow, slowly.
 */
final class Engine {
  private static final int SPARE_HOUSEKEEPERS = 2;
  private static final long LONGEST_PATIENCE_NANOS = 10_000_000_000L;
  private static final long INTERRUPT_GRACE_NANOS = 1_000_000_000L;

  final FailureLog failures;
  final ComponentRegistry components;
  final QueueReader reader;
  final BacklogGauge gauge;
  final Backpressure backpressure;
  final WorkerPool workers;
  final WorkerPool housekeepers = new WorkerPool("housekeeper", 1, SPARE_HOUSEKEEPERS);
  final Timers timers = new Timers();
  final Lifetimes lifetimes = new Lifetimes();
  final Watchdog watchdog;

  private final DrainerThreads threads;
  private final long patienceNanos;
  private final AtomicBoolean started = new AtomicBoolean();
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile boolean stopped;

  Engine(DrainerSettings settings, ComponentRegistry components) {
    this.components = components;
    failures = new FailureLog("drainer", settings.name(), null);
    threads = new DrainerThreads(settings, failures);
    reader = new QueueReader(failures);
    gauge = new BacklogGauge(reader.queue, Runtime.getRuntime().maxMemory());
    backpressure = new Backpressure(reader, gauge, threads);
    workers = new WorkerPool("worker", settings.workers(), settings.spareWorkers());
    watchdog =
        new Watchdog(settings, reader, List.of(housekeepers, workers), timers, threads, failures);
    patienceNanos = Math.min(settings.slowTaskNanos(), LONGEST_PATIENCE_NANOS);
  }

  /** Never throws: if no thread can be had now, the next write tries again. */
  void ensureStarted() {
    if (!started.get() && started.compareAndSet(false, true)) {
      try {
        threads.startFirst("watchdog", watchdog);
      } catch (RuntimeException | Error e) {
        started.set(false);
        failures.report("Starting a thread", e);
      }
    }
  }

  /** True from the moment that close is called. */
  boolean isClosed() {
    return closed.get();
  }

  /** True once no background thread takes new work. */
  boolean isStopped() {
    return stopped;
  }

  boolean flush(long timeoutNanos) {
    if (stopped || !started.get()) {
      return !stopped;
    }
    long deadline = System.nanoTime() + timeoutNanos;
    // Housekeeping leads to listener calls, and those may write and lead to housekeeping again.
    return Pause.until(reader.barrier(), deadline)
        && Pause.until(housekeepers.barrier(), deadline)
        && Pause.until(workers.barrier(), deadline)
        && Pause.until(housekeepers.barrier(), deadline)
        && Pause.until(workers.barrier(), deadline);
  }

  void close() {
    boolean interrupted = Thread.interrupted();
    try {
      if (closed.compareAndSet(false, true)) {
        shutDown();
      } else if (!threads.ownsCurrentThread()) {
        Pause.until(() -> stopped, System.nanoTime() + patienceNanos);
        threads.join(INTERRUPT_GRACE_NANOS);
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private void shutDown() {
    boolean finished;
    try {
      finished = finishDueWork();
      lifetimes.endAll();
    } finally {
      threads.seal();
      reader.stop();
      timers.stop();
      housekeepers.stop();
      workers.stop();
      watchdog.stop();
      stopped = true;
    }
    threads.join(finished ? patienceNanos : 0).forEach(Thread::interrupt);
    for (Thread thread : threads.join(INTERRUPT_GRACE_NANOS)) {
      FailureLog.LOG.warn(
          "Closed {} without waiting for a task that ignores interrupts",
          failures.label(),
          DrainerThreads.stackOf(thread));
    }
  }

  /** Flushes for as long as the number of waiting tasks keeps falling. */
  private boolean finishDueWork() {
    long before = Long.MAX_VALUE;
    while (!flush(patienceNanos)) {
      long left = pendingTaskCount();
      if (left == 0 || left >= before) {
        return false;
      }
      before = left;
    }
    return true;
  }

  private long pendingTaskCount() {
    return workers.pendingCount() + housekeepers.pendingCount();
  }

  DrainerStats stats() {
    gauge.refresh();
    long now = System.nanoTime();
    Inspection found = watchdog.findings();
    long pending = pendingTaskCount();
    long taskLag = pending == 0 ? 0 : found.waitNanos();
    return new DrainerSnapshot(
        gauge.estimate(),
        pending,
        Duration.ofNanos(Math.max(taskLag, Math.max(gauge.lagNanos(now), reader.busyNanos(now)))),
        threads.count(),
        workers.completedCount() + housekeepers.completedCount(),
        failures.count(),
        found.stuck(),
        watchdog.slowTaskCount(),
        backpressure.throttledWriteCount(),
        found.saturated());
  }
}
