package dev.ebbcache.internal.cleanup;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.cleanup.BudgetExceededException;
import dev.ebbcache.cleanup.Cleanup;
import dev.ebbcache.cleanup.Guard;
import dev.ebbcache.cleanup.LeakTracing;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.option.Options;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A set of actions, each run once when it is closed or its owner dies.
 *
 * <p>The goals, in order: no action is lost or run twice; register and close scale over threads;
 * the way from the collector to the action allocates nothing, as it matters most in a full heap.
 *
 * <p>A {@link Registration} is the phantom reference, the user's handle and the worker's task in
 * one object. Whoever swaps its action for a mark of their own runs it. Until the action has
 * finished the {@link RegistrationTable} keeps the registration reachable. One that needs more
 * (bytes, a traced site, relatives, a guard, an executor) has a {@link HeldAction} in its action's
 * place.
 *
 * <p>The drainer retains the table, the table its registrations, and only they and the component
 * this registry. An empty registry therefore goes with its component, listener and executor and
 * all, although no close ever has to find out whether it was the last.
 *
 * <p>The weak point is that of every cleaner: an action that reaches its owner never runs, and
 * {@link CaptureCheck} looks only one field deep.
 */
public final class Registry {
  /** The lane's reference queue, kept here because every registration needs it. */
  final ReferenceQueue<Object> queue;

  private final Lane lane;
  private final RegistrationTable table;
  private final ByteBudget budget;
  private final LeakTracer tracer;
  private final @Nullable LeakReporter reporter;
  private final @Nullable ExecutorHandoff handoff;
  private final CaptureCheck captures = new CaptureCheck();
  private final AtomicLong collected = new AtomicLong();

  public Registry(Lane lane, RegistryOptions options) {
    RegistryOptions.Leaks leaks = options.leaks();
    Executor executor = options.executor();
    this.lane = lane;
    this.queue = lane.queue();
    this.table = new RegistrationTable(this, lane);
    this.tracer =
        leaks == null
            ? new LeakTracer(LeakTracing.OFF, List.of())
            : new LeakTracer(leaks.tracing(), leaks.callers());
    this.reporter = leaks == null ? null : new LeakReporter(lane, leaks.listener());
    this.handoff = executor == null ? null : new ExecutorHandoff(lane, executor);
    this.budget = new ByteBudget(lane, options.budget(), handoff);
    ExplicitClose.load();
  }

  /** Registers a user's action, after checking it and that the drainer is open. */
  public Cleanup register(Object owner, long bytes, Runnable action) {
    check(owner, bytes, action);
    return add(owner, bytes, action);
  }

  /** Registers an action of this library. That works on a closed drainer too. */
  public Cleanup registerTrusted(Object owner, Runnable action) {
    return add(owner, 0, action);
  }

  /** Registers a new guard as the owner of a resource. */
  public <T> Guard<T> guard(T resource, long bytes, Consumer<? super T> release) {
    requireNonNull(resource, "resource");
    requireNonNull(release, "release");
    return new ResourceGuard<>(this, resource, bytes, release);
  }

  /** Registers a user's action in the form that guards and children need. */
  HeldAction registerHeld(
      Object owner, long bytes, Runnable action, @Nullable Registration parent) {
    check(owner, bytes, action);
    return addHeld(
        owner, bytes, action, tracer.sample(), parent == null ? null : parent.asParent());
  }

  private void check(Object owner, long bytes, Runnable action) {
    requireNonNull(owner, "owner");
    requireNonNull(action, "action");
    Options.nonNegative("bytes", bytes);
    captures.check(owner, action);
    lane.checkOpen();
  }

  private Registration add(Object owner, long bytes, Runnable action) {
    List<StackTraceElement> site = tracer.sample();
    if (bytes > 0 || site != null || handoff != null || action instanceof Thread) {
      return addHeld(owner, bytes, action, site, null).registration();
    }
    Registration registration = new Registration(owner, this, action);
    enlist(owner, registration, null);
    return registration;
  }

  HeldAction addHeld(
      Object owner,
      long bytes,
      Runnable action,
      @Nullable List<StackTraceElement> site,
      @Nullable HeldAction parent) {
    table.checkOpen();
    if (parent != null) {
      // Before the wait for bytes: a refused child's action, too, must run before its parent's.
      parent.expectChild();
    }
    long reserved = 0;
    try {
      reserve(bytes, action, parent);
      reserved = bytes;
      Registration registration = new Registration(owner, this, null);
      HeldAction held = new HeldAction(registration, action, bytes, site, parent);
      registration.initialize(held);
      enlist(owner, registration, parent == null ? null : held);
      return held;
    } catch (RuntimeException | Error e) {
      budget.release(reserved);
      if (parent != null) {
        parent.childEnded(null);
      }
      throw e;
    }
  }

  /** Either puts the registration in the table and returns, or disarms it and throws. */
  private void enlist(Object owner, Registration registration, @Nullable HeldAction asChild) {
    boolean added = false;
    try {
      if (asChild == null) {
        table.add(registration);
      } else {
        asChild.joinParent();
      }
      added = true;
      lane.actionRegistered(owner, table);
    } catch (StackOverflowError e) {
      if (!added) {
        throw e; // Otherwise the registration stands, and must not seem to have failed.
      }
    } finally {
      if (!added) {
        registration.state = null;
      }
      // Were the owner collected before this, a worker could run an action that is in no table.
      Reference.reachabilityFence(owner);
    }
  }

  private void reserve(long bytes, Runnable action, @Nullable HeldAction parent) {
    try {
      budget.reserve(bytes, parent);
    } catch (BudgetExceededException refusal) {
      try {
        action.run();
      } catch (Throwable failure) {
        refusal.addSuppressed(failure);
      }
      throw refusal;
    }
  }

  /**
   * Refuses new registrations, runs every outstanding action on this thread, and waits a bounded
   * time for those that other threads are running. Throws what the first failed action threw.
   */
  public void close() {
    table.close();
    ExplicitClose.closeAll(table);
  }

  /** Counts an owner that died unclosed. */
  void countCollected() {
    collected.incrementAndGet();
  }

  /** Reports an owner that died unclosed, if that is a leak here. */
  void reportLeak(Runnable action, long bytes, @Nullable List<StackTraceElement> site) {
    if (reporter != null) {
      reporter.report(action, bytes, site);
    }
  }

  Lane lane() {
    return lane;
  }

  RegistrationTable table() {
    return table;
  }

  ByteBudget budget() {
    return budget;
  }

  @Nullable ExecutorHandoff handoff() {
    return handoff;
  }

  public long registeredCount() {
    return table.addedCount();
  }

  /** Read this before {@link #registeredCount}, and their difference is never negative. */
  public long cleanedCount() {
    return table.removedCount();
  }

  public long outstandingCount() {
    return table.referenceCount();
  }

  public long collectedCount() {
    return collected.get();
  }

  public long outstandingBytes() {
    return budget.usedBytes();
  }

  public long rejectedCount() {
    return budget.rejectedCount();
  }
}
