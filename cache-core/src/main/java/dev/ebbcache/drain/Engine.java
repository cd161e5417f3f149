package dev.ebbcache.drain;

import dev.ebbcache.internal.lowmemory.StackRoom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * One life of a drainer: its parts, and their start, flush and close.
 *
 * <p>The goals, in order: never lose a cleared reference or a task; never let the application's
 * code hold up unlinking; let no component hold up another; keep the backlog bounded; cost a
 * healthy writer next to nothing. A cleared reference goes from the {@link QueueReader} to its
 * component, which may put a task on its {@link ComponentLane} for a {@link WorkerPool}. The {@link
 * Watchdog} keeps the pools staffed, and {@link Backpressure} slows writers at either stage. The
 * weak point: a writer is only ever slowed for a bounded time, so tasks that never end still let
 * their lane's queue grow, slowly.
 */
final class Engine {
  private static final int SPARE_HOUSEKEEPERS = 2;
  private static final long LONGEST_PATIENCE_NANOS = 10_000_000_000L;
  private static final long INTERRUPT_GRACE_NANOS = 1_000_000_000L;

  /**
   * A callback's thread-locals would pin its application after an undeploy, and only the end of the
   * thread clears them. A new thread costs some tens of microseconds.
   */
  private static final long WORKER_LIFE_NANOS = 5_000_000_000L;

  /** Loaded now, because their first use may be on a full heap and must not fail. */
  @SuppressWarnings("UnusedVariable")
  private static final List<Class<?>> PRELOADED =
      List.of(Pause.class, StackRoom.class, Worker.class);

  final FailureLog failures;
  final ComponentRegistry components;
  final QueueReader reader;
  final Backpressure backpressure;
  final WorkerPool workers;
  final WorkerPool housekeepers =
      new WorkerPool(WorkerPool.HOUSEKEEPER, 1, SPARE_HOUSEKEEPERS, Long.MAX_VALUE);
  final Timers timers = new Timers();
  final Lifetimes lifetimes = new Lifetimes();
  final Watchdog watchdog;

  private final DrainerThreads threads;
  private final long patienceNanos;
  private final AtomicBoolean started = new AtomicBoolean();
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile boolean startFailed;
  private volatile boolean stopped;

  Engine(DrainerSettings settings, ComponentRegistry components) {
    this.components = components;
    failures = new FailureLog("drainer", settings.name(), null);
    threads = new DrainerThreads(settings, failures);
    reader = new QueueReader(failures);
    backpressure = new Backpressure(reader, threads);
    workers =
        new WorkerPool("worker", settings.workers(), settings.spareWorkers(), WORKER_LIFE_NANOS);
    watchdog =
        new Watchdog(settings, reader, List.of(housekeepers, workers), timers, threads, failures);
    patienceNanos = Math.min(settings.slowTaskNanos(), LONGEST_PATIENCE_NANOS);
  }

  /** Never throws: if no thread can be had now, the next write, flush or close tries again. */
  void ensureStarted() {
    if (!started.get() && started.compareAndSet(false, true)) {
      try {
        reader.pendingList.mark(); // here, since the caller may collect before the reader runs
        threads.startFirst("watchdog", watchdog);
      } catch (RuntimeException | Error e) {
        startFailed = true;
        started.set(false);
        failures.report(FailureLog.STARTING, e);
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
    if (stopped || !resumeStart()) {
      return !stopped;
    }
    Supplier<LongSupplier> housekeeping =
        () -> {
          timers.submitDeferred();
          return housekeepers.barrier();
        };
    try (Flush flush = new Flush(reader, housekeeping, workers)) {
      return Pause.until(() -> stopped || flush.isDone(), System.nanoTime() + timeoutNanos)
          && !isClosed();
    }
  }

  /** Returns false if no thread was ever needed. Otherwise repeats a start that failed. */
  private boolean resumeStart() {
    if (!started.get() && !startFailed) {
      return false;
    }
    ensureStarted();
    return true;
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      shutDown();
    } else if (!threads.ownsCurrentThread()) {
      awaitPatiently(() -> stopped);
      threads.join(INTERRUPT_GRACE_NANOS);
    }
  }

  private void shutDown() {
    boolean finished;
    try {
      finished = finishDueWork();
      lifetimes.endAll();
      dropOffers();
    } finally {
      threads.seal();
      // First, since the barriers of stopped parts pass and a flush must not believe them.
      stopped = true;
      reader.stop();
      timers.stop();
      housekeepers.stop();
      workers.stop();
      watchdog.stop();
    }
    long left = workers.pendingCount();
    if (!finished || left > 0) {
      FailureLog.logger()
          .warn(
              "Closing {} with {} tasks not started, because {}",
              failures.label(),
              left,
              finished ? "new ones keep coming" : "the work that is due has stopped advancing");
    }
    threads.join(finished ? patienceNanos : 0).forEach(Thread::interrupt);
    for (Thread thread : threads.join(INTERRUPT_GRACE_NANOS)) {
      FailureLog.logger()
          .warn(
              "Closed {} without waiting for a task that ignores interrupts",
              failures.label(),
              DrainerThreads.stackOf(thread));
    }
  }

  /**
   * Flushes for as long as what it waits for keeps ending. Tasks that writers add meanwhile neither
   * count as progress nor hide it.
   */
  private boolean finishDueWork() {
    if (!resumeStart()) {
      return true;
    }
    long unlinkingEnds = System.nanoTime() + LONGEST_PATIENCE_NANOS; // writers may keep it going
    LongSupplier callbacks = workers.barrier(); // these go on even if an earlier stage is stuck
    try (Flush flush = new Flush(reader, housekeepers::barrier, workers)) {
      while (!flush.isDone()) {
        long progress = flush.progress();
        long left = callbacks.getAsLong();
        long batches = reader.batchCount();
        boolean unlinking = flush.isUnlinking() && unlinkingEnds - System.nanoTime() > 0;
        if (!awaitPatiently(
            () ->
                flush.isDone()
                    || flush.progress() != progress
                    || callbacks.getAsLong() < left
                    || (unlinking && reader.batchCount() != batches))) {
          return false;
        }
      }
      return true;
    }
  }

  /**
   * Drops the offers that no worker has got to. That completes futures and so runs the
   * application's code, which may block: it gets a thread that can be left behind.
   */
  private void dropOffers() {
    List<ComponentLane.Offer> offers = workers.waitingTasks(ComponentLane.Offer.class);
    if (!offers.isEmpty()) {
      try {
        threads.startWithoutFactory("closer", () -> offers.forEach(ComponentLane.Offer::drop));
      } catch (RuntimeException | Error e) {
        failures.report(FailureLog.STARTING, e); // close must still interrupt the other threads
      }
    }
  }

  private boolean awaitPatiently(BooleanSupplier condition) {
    return Pause.uninterruptiblyUntil(condition, System.nanoTime() + patienceNanos);
  }

  DrainerStats stats() {
    BacklogGauge gauge = reader.gauge;
    gauge.refresh();
    long now = System.nanoTime();
    Watchdog.Findings found = watchdog.findings();
    long pending = workers.pendingCount() + housekeepers.pendingCount();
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
