package dev.ebbcache.drain;

import dev.ebbcache.Component;
import dev.ebbcache.internal.drain.BudgetLane;
import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.ResourceCacheLane;
import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.option.Options;
import dev.ebbcache.internal.workers.FailureLog;
import dev.ebbcache.internal.workers.TaskQueue;
import java.lang.ref.ReferenceQueue;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The one implementation of the lane interfaces, which state its contracts. Every field counts: an
 * empty map must stay under 500 bytes.
 */
final class ComponentLane implements ResourceCacheLane, BudgetLane {
  /** Waiting tasks pin the values they report, so writers are paced early. Pacing is cheap. */
  private static final int TASK_LIMIT = 4096;

  private static final long TASK_WAIT_NANOS = 10_000_000;

  // These follow a write, which has happened and must not seem to fail for want of memory.
  private static final LowMemory.Step<ComponentLane, Object, Census> PAY_FOR_REFERENCES =
      (lane, referent, census) ->
          lane.drainer.backpressure.payForReferences(lane, referent, census);
  private static final Consumer<ComponentLane> CATCH_UP = ComponentLane::catchUp;
  private static final Consumer<ComponentLane> PACE = ComponentLane::paceAsUsual;

  /** How many samples of the backlog are this lane's. {@link BacklogGauge} writes it. */
  volatile short backlogPart;

  /** Whether the log has named this lane since it last had no part in the backlog. */
  volatile boolean blamed;

  // The component's references at its last sample, and whether they are many and growing in number.
  // CycleRation writes them.
  int sampledCount;
  volatile boolean growing;

  private final QueueDrainer drainer;
  private final TaskQueue tasks;
  private volatile @Nullable ComponentLane housekeeping;

  /** {@link Backpressure} writes it. */
  volatile long throttledWrites;

  ComponentLane(QueueDrainer drainer, String kind, @Nullable String name) {
    this(drainer, new TaskQueue(drainer.workers, new FailureLog(kind, name, drainer.failures)));
  }

  private ComponentLane(QueueDrainer drainer, TaskQueue tasks) {
    this.drainer = drainer;
    this.tasks = tasks;
  }

  @Override
  public synchronized ComponentLane housekeeping() {
    ComponentLane lane = tasks.pool == drainer.housekeepers ? this : housekeeping;
    if (lane == null) {
      lane = new ComponentLane(drainer, new TaskQueue(drainer.housekeepers, tasks.failures));
      housekeeping = lane;
    }
    return lane;
  }

  @Override
  public ReferenceQueue<Object> queue() {
    return drainer.reader.queue;
  }

  @Override
  public void referenceCreated(Object referent, Census census) {
    watchBacklog(referent, census);
    afterWrite();
  }

  @Override
  public void actionRegistered(Object owner, Census census) {
    watchBacklog(owner, census);
    drainer.ensureStarted();
    if (tasks.size() > TASK_LIMIT && !LowMemory.attempt(PACE, this)) {
      LowMemory.pause();
    }
  }

  private void watchBacklog(Object referent, Census census) {
    if (Backpressure.isTurnToPay()
        && !LowMemory.attempt(PAY_FOR_REFERENCES, this, referent, census)) {
      LowMemory.pause();
    }
  }

  @Override
  public void afterWrite() {
    drainer.ensureStarted();
    ComponentLane second = housekeeping;
    boolean behind =
        tasks.size() > TASK_LIMIT || (second != null && second.tasks.size() > TASK_LIMIT);
    if ((behind || isClosed()) && !LowMemory.attempt(CATCH_UP, this)) {
      LowMemory.pause();
    }
  }

  private void catchUp() {
    ComponentLane second = housekeeping;
    if (drainer.isStopped()) {
      drainer.backpressure.standInForReader();
      if (second != null) {
        second.tasks.runOnCaller();
      }
      tasks.runOnCaller();
    } else {
      // While the drainer closes, writers must not refill the queue that it is working off.
      int limit = isClosed() ? 0 : TASK_LIMIT;
      TaskQueue behind = second == null || tasks.size() > limit ? tasks : second.tasks;
      drainer.backpressure.payForTasks(this, behind, limit, TASK_WAIT_NANOS);
    }
  }

  private void paceAsUsual() {
    pace(TASK_LIMIT, TASK_WAIT_NANOS);
  }

  @Override
  public void pace(int limit, long longestWaitNanos) {
    if (!drainer.isStopped()) {
      drainer.backpressure.payForTasks(this, tasks, limit, longestWaitNanos);
    }
  }

  @Override
  public void help() {
    drainer.backpressure.help();
  }

  @Override
  public void waitForMemory() {
    drainer.reader.waitForMemory();
  }

  @Override
  public void submit(Task task) {
    TaskBatch batch = drainer.reader.batchOfThisThread();
    if (batch != null) {
      batch.add(this, task);
    } else {
      submitChain(task, task, 1);
    }
  }

  void submitChain(Task first, Task last, int count) {
    drainer.watchdog.submit(tasks, first, last, count);
    drainer.workers.noteFollowUp();
    drainer.ensureStarted();
  }

  @Override
  public void execute(Runnable action) {
    submit(LinkedTask.of(action));
  }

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

  @Override
  public boolean isRunningOnThisThread(Task task) {
    return tasks.isRunningOnThisThread(task);
  }

  @Override
  public Future<?> schedule(Runnable action, long delayNanos) {
    return setTimer(action, delayNanos, /* deferred= */ false);
  }

  @Override
  public Future<?> defer(Runnable action, long delayNanos) {
    return setTimer(action, delayNanos, /* deferred= */ true);
  }

  private Future<?> setTimer(Runnable action, long delayNanos, boolean deferred) {
    long delay = Math.max(0, Math.min(delayNanos, Options.MAXIMUM_NANOS));
    Future<?> timer = drainer.watchdog.timers.add(this, action, delay, deferred);
    drainer.ensureStarted();
    drainer.watchdog.wake();
    return timer;
  }

  boolean isClosed() {
    return drainer.isClosed();
  }

  @Override
  public void checkOpen() {
    if (isClosed()) {
      throw new IllegalStateException(
          "The " + label() + " cannot use the " + drainer + ", which was closed");
    }
  }

  @Override
  public void retain(Object object) {
    drainer.lifetimes.retain(object);
  }

  @Override
  public void release(Object object) {
    drainer.lifetimes.release(object);
  }

  @Override
  public Runnable watch(Object referent, Runnable onEnd) {
    drainer.ensureStarted();
    return watchWithoutStart(referent, onEnd);
  }

  Runnable watchWithoutStart(Object referent, Runnable onEnd) {
    return drainer.lifetimes.watch(this, referent, onEnd);
  }

  @Override
  public Runnable publish(Component component) {
    if (component.name().isEmpty()) {
      return Listings.NOTHING;
    }
    drainer.ensureStarted();
    return drainer.listings.publish(this, component, /* once= */ false);
  }

  @Override
  public void publishShared(Component budget) {
    if (budget.name().isPresent()) {
      drainer.ensureStarted();
      drainer.publishShared(budget);
    }
  }

  @Override
  public void reportFailure(String what, Throwable failure) {
    tasks.failures.report(what, failure);
  }

  @Override
  public long failedTaskCount() {
    return tasks.failures.count();
  }

  @Override
  public long pendingTaskCount() {
    return tasks.size();
  }

  /** Returns true to one caller, until {@link #blamed} is reset. */
  boolean claimBlame() {
    if (blamed) {
      return false;
    }
    synchronized (this) {
      boolean first = !blamed;
      blamed = true;
      return first;
    }
  }

  record ComponentSnapshot(long pendingTaskCount, Duration taskTime, long throttledWriteCount)
      implements ComponentStats {}

  ComponentStats stats() {
    return new ComponentSnapshot(
        tasks.size(), Duration.ofNanos(tasks.taskNanos()), throttledWrites);
  }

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
      tasks.run(this);
    }
  }
}
