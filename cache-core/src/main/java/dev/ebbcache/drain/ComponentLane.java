package dev.ebbcache.drain;

import dev.ebbcache.Component;
import dev.ebbcache.internal.drain.BudgetLane;
import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.drain.ResourceCacheLane;
import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.option.Options;
import java.lang.ref.ReferenceQueue;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * One component's connection to a drainer. It holds no reference to the component, and the drainer
 * holds the lane only while it has tasks, timers or watches.
 */
final class ComponentLane implements ResourceCacheLane, BudgetLane {
  /** Waiting tasks pin the values they report, so writers are paced early. Pacing is cheap. */
  private static final int TASK_LIMIT = 4096;

  private static final long TASK_WAIT_NANOS = 10_000_000;

  private final Engine engine;
  private final WorkerPool pool;
  private final TaskQueue tasks;
  private volatile @Nullable ComponentLane housekeeping;

  private ComponentLane(Engine engine, WorkerPool pool, FailureLog failures) {
    this.engine = engine;
    this.pool = pool;
    this.tasks = new TaskQueue(failures);
  }

  /**
   * Connects a component of a {@code kind} such as "cache". Starts no thread.
   *
   * @throws IllegalStateException if the drainer is closed
   */
  static ComponentLane open(Drainer drainer, String kind, @Nullable String name) {
    DrainerHandle handle = (DrainerHandle) drainer;
    Engine engine = handle.engine();
    ComponentLane lane =
        new ComponentLane(engine, engine.workers, new FailureLog(kind, name, engine.failures));
    // The shared drainer's engine was open when it was read: the build came before the stop.
    if (!handle.restarts()) {
      lane.checkOpen();
    }
    return lane;
  }

  /** The queue for the component's references, each of which must be {@link Reclaimable}. */
  @Override
  public ReferenceQueue<Object> queue() {
    return engine.reader.queue;
  }

  /**
   * To be called outside all locks, in place of {@link #afterWrite}, after a write that made a
   * reference to {@code referent}. The caller may have to help or wait a little.
   */
  @Override
  public void referenceCreated(Object referent, Census census) {
    watchBacklog(referent, census);
    afterWrite();
  }

  /**
   * As {@link #referenceCreated}, but the caller runs no task even if the drainer has just stopped:
   * a cleaner's tasks are other people's actions.
   */
  @Override
  public void actionRegistered(Object owner, Census census) {
    watchBacklog(owner, census);
    engine.ensureStarted();
    pace(TASK_LIMIT, TASK_WAIT_NANOS);
  }

  private void watchBacklog(Object referent, Census census) {
    try {
      engine.backpressure.payForReference(referent, census, tasks);
    } catch (VirtualMachineError e) {
      Pause.forMemory(); // the write has happened and must not seem to fail
    }
  }

  /**
   * To be called outside all locks after a write. Paces the caller if this lane, or its
   * housekeeping lane, has too many tasks. Once the drainer has stopped, does its work for these
   * two lanes.
   */
  @Override
  public void afterWrite() {
    engine.ensureStarted();
    ComponentLane second = housekeeping;
    if (engine.isClosed()
        || tasks.size() > TASK_LIMIT
        || (second != null && second.tasks.size() > TASK_LIMIT)) {
      try {
        catchUp(second);
      } catch (VirtualMachineError e) {
        Pause.forMemory(); // the write has happened and must not seem to fail
      }
    }
  }

  private void catchUp(@Nullable ComponentLane second) {
    if (engine.isStopped()) {
      engine.backpressure.standInForReader();
      if (second != null) {
        second.pool.runOnCaller(second.tasks);
      }
      pool.runOnCaller(tasks);
    } else {
      // While the drainer closes, writers must not refill the queue that it is working off.
      int limit = engine.isClosed() ? 0 : TASK_LIMIT;
      ComponentLane behind = second == null || tasks.size() > limit ? this : second;
      engine.backpressure.payForTasks(behind.pool, behind.tasks, limit, TASK_WAIT_NANOS, tasks);
    }
  }

  /**
   * The pacing of {@link #afterWrite} with other bounds, for tasks that hold more than memory. If
   * more than {@code limit} wait, the caller waits until two more have started, or the time is up.
   */
  @Override
  public void pace(int limit, long longestWaitNanos) {
    if (tasks.size() > limit && !engine.isStopped()) {
      try {
        engine.backpressure.payForTasks(pool, tasks, limit, longestWaitNanos, tasks);
      } catch (VirtualMachineError e) {
        Pause.forMemory(); // the write has happened and must not seem to fail
      }
    }
  }

  /**
   * Queues a task. It does not wait, throw or need memory, and may be called under a lock. A lane's
   * tasks start in order but may overlap, also on a housekeeping lane when one stalls. What they
   * throw is logged and counted.
   */
  @Override
  public void submit(Task task) {
    TaskBatch batch = engine.reader.batchOfThisThread();
    if (batch != null) {
      batch.add(this, task);
    } else {
      submitChain(task, task, 1);
    }
  }

  void submitChain(Task first, Task last, int count) {
    boolean watchdogNeeded = pool.submit(tasks, first, last, count);
    engine.workers.noteFollowUp();
    engine.ensureStarted();
    if (watchdogNeeded) {
      engine.watchdog.wake();
    }
  }

  @Override
  public void execute(Runnable action) {
    submit(
        new LinkedTask() {
          @Override
          public void run() {
            action.run();
          }
        });
  }

  /**
   * Queues work that closing the drainer need not wait for, such as a refresh. If it has not
   * started when close is called, {@code onDropped} runs in its place, on one of the drainer's
   * threads or this one. Returns false, and runs neither, if close was called before.
   */
  @Override
  public boolean offer(Runnable work, Runnable onDropped) {
    if (isClosed()) {
      return false;
    }
    Offer offer = new Offer(work, onDropped);
    submit(offer);
    if (isClosed()) {
      offer.drop(); // close may have looked through the queue already
    }
    return true;
  }

  /** Whether the caller is inside this task, which was submitted to this lane. Needs no memory. */
  @Override
  public boolean isRunningOnThisThread(Task task) {
    return pool.isRunningOnThisThread(tasks, task);
  }

  /**
   * Returns this component's second lane, for Ebb's own maintenance. Its thread runs no listener or
   * cleanup action, so none can hold it up.
   */
  @Override
  public synchronized ComponentLane housekeeping() {
    if (pool == engine.housekeepers) {
      return this;
    }
    ComponentLane lane = housekeeping;
    if (lane == null) {
      lane = new ComponentLane(engine, engine.housekeepers, tasks.failures);
      housekeeping = lane;
    }
    return lane;
  }

  /**
   * Runs the action on this lane after the delay, and holds it strongly until then. The future is
   * done as soon as the action starts. Closing the drainer cancels it.
   */
  @Override
  public Future<?> schedule(Runnable action, long delayNanos) {
    return setTimer(action, delayNanos, /* deferred= */ false);
  }

  /** As {@link #schedule}, for work that is due already and only put off: a flush runs it now. */
  @Override
  public Future<?> defer(Runnable action, long delayNanos) {
    return setTimer(action, delayNanos, /* deferred= */ true);
  }

  private Future<?> setTimer(Runnable action, long delayNanos, boolean deferred) {
    long delay = Math.max(0, Math.min(delayNanos, Options.MAXIMUM_NANOS));
    Future<?> timer = engine.timers.add(this, action, delay, deferred);
    engine.ensureStarted();
    engine.watchdog.wake();
    return timer;
  }

  /** Unlinks a few cleared references on the calling thread, unless it is virtual. */
  @Override
  public void help() {
    engine.backpressure.help();
  }

  boolean isClosed() {
    return engine.isClosed();
  }

  /** Throws {@link IllegalStateException} if the drainer is closed. */
  @Override
  public void checkOpen() {
    if (isClosed()) {
      throw new IllegalStateException(
          "The " + label() + " cannot use the " + engine.failures.label() + ", which was closed");
    }
  }

  /** Keeps the object reachable from the drainer until {@link #release}. Calls are not counted. */
  @Override
  public void retain(Object object) {
    engine.lifetimes.retain(object);
  }

  @Override
  public void release(Object object) {
    engine.lifetimes.release(object);
  }

  /**
   * Runs {@code onEnd} once: on this lane when the referent has been collected, or on the calling
   * thread when the drainer closes or the result is run. {@code onEnd} must not reach the referent.
   */
  @Override
  public Runnable watch(Object referent, Runnable onEnd) {
    engine.ensureStarted();
    return engine.lifetimes.watch(this, referent, onEnd);
  }

  /**
   * Shows this lane's component, which must be fully built, to the drainer's observers if it has a
   * name. Run the result when the component is closed.
   */
  @Override
  public Runnable publish(Component component) {
    if (!tasks.failures.isNamed()) {
      return ComponentRegistry.NOTHING;
    }
    engine.ensureStarted();
    return engine.components.publish(this, component, /* once= */ false);
  }

  /** Shows something that several components use, if it has a name and is not shown already. */
  @Override
  public void publishShared(Component component) {
    if (component.name().isPresent()) {
      engine.ensureStarted();
      publishShared(engine, component);
    }
  }

  /** Starts no thread. The listing gets a lane of its own, since it may outlive the caller's. */
  static void publishShared(Engine engine, Component component) {
    if (component.name().isPresent()) {
      FailureLog failures = new FailureLog("component", component.name().get(), engine.failures);
      ComponentLane lane = new ComponentLane(engine, engine.workers, failures);
      engine.components.publish(lane, component, /* once= */ true);
    }
  }

  @Override
  public void waitForMemory() {
    engine.reader.waitForMemory();
  }

  Lifetimes lifetimes() {
    return engine.lifetimes;
  }

  /** Counts a failure and logs "{@code what} failed in ...", rate-limited. Never throws. */
  @Override
  public void reportFailure(String what, Throwable failure) {
    tasks.failures.report(what, failure);
  }

  /** Failures of this lane and its housekeeping lane. */
  @Override
  public long failedTaskCount() {
    return tasks.failures.count();
  }

  @Override
  public long pendingTaskCount() {
    return tasks.size();
  }

  ComponentStats stats() {
    return new ComponentSnapshot(
        tasks.size(), Duration.ofNanos(pool.taskNanos(tasks)), tasks.throttledWriteCount());
  }

  /** The component's kind and escaped name, for messages. */
  @Override
  public String label() {
    return tasks.failures.label();
  }

  /** See {@link #offer}. A dropped one keeps its place in the queue, and does nothing there. */
  final class Offer extends LinkedTask {
    private final Runnable work;
    private final Runnable onDropped;
    private final AtomicBoolean claimed = new AtomicBoolean();

    private Offer(Runnable work, Runnable onDropped) {
      this.work = work;
      this.onDropped = onDropped;
    }

    @Override
    public void run() {
      if (claimed.compareAndSet(false, true)) {
        (isClosed() ? onDropped : work).run();
      }
    }

    /** To be called once the drainer is closed. Never throws. */
    void drop() {
      Worker.run(this, tasks);
    }
  }
}
