package dev.ebbcache.drain;

import dev.ebbcache.Component;
import dev.ebbcache.internal.drain.LaneSource;
import dev.ebbcache.internal.lowmemory.BasicRehearsal;
import dev.ebbcache.internal.lowmemory.Pause;
import dev.ebbcache.internal.option.Options;
import dev.ebbcache.internal.workers.DrainerThreads;
import dev.ebbcache.internal.workers.FailureLog;
import dev.ebbcache.internal.workers.Watchdog;
import dev.ebbcache.internal.workers.WorkerPool;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A drainer: one reference queue and its threads, from their start to their close.
 *
 * <p>The goals, in order: never lose a cleared reference or a task; never let the application's
 * code hold up unlinking; let no component hold up another; keep the backlog bounded; cost a
 * healthy writer next to nothing. A cleared reference goes from the {@link QueueReader} to its
 * component, which may put a task on its {@link ComponentLane} for a {@link WorkerPool}. The {@link
 * Watchdog} keeps the pools staffed, and {@link Backpressure} slows writers at either stage. The
 * weak point: a writer is only ever slowed for a bounded time, so tasks that never end still let
 * their lane's queue grow, slowly.
 */
final class QueueDrainer implements Drainer, LaneSource {
  private static final int SPARE_HOUSEKEEPERS = 2;
  private static final long LONGEST_PATIENCE_NANOS = 10_000_000_000L;
  private static final long INTERRUPT_GRACE_NANOS = 1_000_000_000L;

  final FailureLog failures;
  final Listings listings;
  final Lifetimes lifetimes = new Lifetimes();
  final QueueReader reader;
  final Backpressure backpressure;
  final WorkerPool workers;
  final WorkerPool housekeepers;
  final Watchdog watchdog;

  private final @Nullable String name;
  private final DrainerThreads threads;
  private final long patienceNanos;
  private final @Nullable LongSupplier clock;
  private final AtomicBoolean started = new AtomicBoolean();
  private volatile boolean startFailed;
  private volatile boolean closed;
  private volatile boolean stopped;

  /** Whether a caller is shutting the drainer down, or has. It also guards {@link #finished}. */
  private final AtomicBoolean shutdownClaimed = new AtomicBoolean();

  /** Whether the work that was due at the close has ended. */
  private boolean finished = true;

  QueueDrainer(Builder options, Listings listings) {
    this(options, listings, null); // System::nanoTime would have to be linked at start-up
  }

  QueueDrainer(Builder options, Listings listings, @Nullable LongSupplier clock) {
    BasicRehearsal.INSTANCE.runOnce();
    this.clock = clock;
    this.listings = listings;
    name = options.name;
    failures = new FailureLog("drainer", name, null);
    threads = new DrainerThreads(name, options.threadFactory, failures);
    reader = new QueueReader(failures);
    backpressure = new Backpressure(reader, threads, failures);
    int processors = Runtime.getRuntime().availableProcessors();
    workers =
        new WorkerPool(
            "worker", options.workers, options.spareWorkers, processors, /* runsCallbacks= */ true);
    housekeepers =
        new WorkerPool(
            "housekeeper", 1, SPARE_HOUSEKEEPERS, processors, /* runsCallbacks= */ false);
    watchdog =
        new Watchdog(
            reader, List.of(housekeepers, workers), threads, failures, options.slowTaskNanos);
    patienceNanos = Math.min(options.slowTaskNanos, LONGEST_PATIENCE_NANOS);
  }

  @Override
  public ComponentLane openLane(String kind, @Nullable String name) {
    ComponentLane lane = new ComponentLane(this, kind, name);
    lane.checkOpen();
    return lane;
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

  private boolean hasNeededThreads() {
    return started.get() || startFailed;
  }

  /** The clock by which close runs out of patience. */
  long now() {
    return clock == null ? System.nanoTime() : clock.getAsLong();
  }

  /** True from the moment that close is called. */
  boolean isClosed() {
    return closed;
  }

  /** True once no background thread takes new work. */
  boolean isStopped() {
    return stopped;
  }

  @Override
  public boolean flush(Duration timeout) {
    long timeoutNanos = Options.nonNegativeNanos("timeout", timeout);
    if (stopped || !hasNeededThreads()) {
      return !stopped;
    }
    long start = System.nanoTime();
    try (Flush flush = new Flush(this)) {
      while (!stopped && !flush.isDone()) {
        if (Thread.currentThread().isInterrupted()
            || !Pause.poll(System.nanoTime() - start, timeoutNanos)) {
          return false;
        }
      }
      return !closed;
    }
  }

  @Override
  public void close() {
    closed = true;
    long start = System.nanoTime();
    while (!shutdownClaimed.compareAndSet(false, true)) {
      if (threads.ownsCurrentThread()) {
        return;
      }
      if (stopped || !Pause.poll(System.nanoTime() - start, patienceNanos)) {
        threads.join(INTERRUPT_GRACE_NANOS);
        return;
      }
    }
    boolean done = false;
    try {
      shutDown();
      done = true;
    } finally {
      shutdownClaimed.set(done);
    }
  }

  /**
   * Every step can be repeated. If one finds the heap or the stack full, the threads go on with the
   * work that is due, and the next close takes over.
   */
  private void shutDown() {
    if (!stopped) {
      if (hasNeededThreads()) {
        try (Flush flush = new Flush(this)) {
          finished = flush.awaitWhileAdvancing(patienceNanos, LONGEST_PATIENCE_NANOS);
        }
      }
      lifetimes.endAll();
      dropOffers();
    }
    threads.seal();
    // First, since the barriers of stopped parts pass and a flush must not believe them.
    stopped = true;
    reader.stop();
    watchdog.stop();
    long left = workers.pendingCount();
    if (!finished || left > 0) {
      FailureLog.LOG.warn(
          "Closing {} with {} tasks not started, because {}",
          this,
          left,
          finished ? "new ones keep coming" : "the work that is due has stopped advancing");
    }
    for (Thread thread : threads.join(finished ? patienceNanos : 0)) {
      thread.interrupt();
    }
    for (Thread thread : threads.join(INTERRUPT_GRACE_NANOS)) {
      FailureLog.LOG.warn(
          "Closed {} without waiting for a task that ignores interrupts",
          this,
          DrainerThreads.stackOf(thread));
    }
  }

  /**
   * Drops the offers that no worker has got to. That completes futures and so runs the
   * application's code, which may block: it gets a thread that can be left behind, if one can be
   * had.
   */
  private void dropOffers() {
    List<ComponentLane.Offer> offers = workers.waitingTasks(ComponentLane.Offer.class);
    Runnable dropAll =
        new Runnable() { // a lambda first linked when memory is short can fail for good
          @Override
          public void run() {
            for (ComponentLane.Offer offer : offers) {
              offer.drop();
            }
          }
        };
    if (!offers.isEmpty() && !threads.startOnce("closer", dropAll)) {
      dropAll.run();
    }
  }

  @Override
  public Subscription observe(ComponentObserver observer) {
    return observe(this, observer);
  }

  /** Reports this drainer as {@code self}, the object by which the application knows it. */
  Subscription observe(Drainer self, ComponentObserver observer) {
    Options.notNull("observer", observer);
    if (!isClosed()) {
      publishShared(self);
    }
    return listings.observe(observer);
  }

  /** Starts no thread. The listing gets a lane of its own, since it may outlive any caller's. */
  void publishShared(Component component) {
    if (component.name().isPresent()) {
      ComponentLane lane = new ComponentLane(this, "component", component.name().get());
      listings.publish(lane, component, /* once= */ true);
    }
  }

  @Override
  public Optional<ComponentStats> statsOf(Component component) {
    return listings.statsOf(Options.notNull("component", component));
  }

  record DrainerSnapshot(
      long estimatedBacklog,
      long pendingTaskCount,
      Duration lag,
      int threadCount,
      long completedTaskCount,
      long failedTaskCount,
      int stuckTaskCount,
      long slowTaskCount,
      long throttledWriteCount,
      boolean saturated)
      implements DrainerStats {}

  @Override
  public DrainerStats stats() {
    reader.gauge.refresh();
    Watchdog.Findings found = watchdog.findings();
    long pending = workers.pendingCount() + housekeepers.pendingCount();
    return new DrainerSnapshot(
        reader.gauge.estimate(),
        pending,
        Duration.ofNanos(Math.max(pending == 0 ? 0 : found.waitNanos(), reader.lagNanos())),
        threads.count(),
        workers.completedCount() + housekeepers.completedCount(),
        failures.count(),
        found.stuck(),
        watchdog.slowTaskCount(),
        backpressure.throttledWriteCount(),
        found.saturated());
  }

  @Override
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  @Override
  public String toString() {
    return failures.label();
  }
}
