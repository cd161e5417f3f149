package dev.ebbcache.cleanup;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.ebbcache.internal.cleanup.EmbeddedCleaner;
import dev.ebbcache.internal.cleanup.Holds;
import dev.ebbcache.internal.drain.CleanerLane;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.option.Options;
import java.lang.invoke.MethodHandles;
import java.lang.ref.ReferenceQueue;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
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
 * <p>The drainer retains the table, the table its registrations, and they this registrar. It is
 * apart from its {@link ResourceCleaner} so that a dropped cleaner, and with it its meters, can go
 * while actions are outstanding. An empty registrar goes too, listener and executor and all,
 * although no close ever has to find out whether it was the last.
 *
 * <p>The weak point is that of every cleaner: an action that reaches its owner never runs, and
 * {@link CaptureCheck} looks only one field deep.
 */
final class Registrar extends EmbeddedCleaner {
  static {
    LowMemory.initialize(
        MethodHandles.lookup(),
        Registration.class,
        HeldAction.class,
        Stripe.class,
        ExplicitClose.class);
  }

  /** Copied from the lane, to save three dependent loads on each registration. */
  final ReferenceQueue<Object> queue;

  final CleanerLane lane;
  final RegistrationTable table;
  final ByteLimit limit;
  final @Nullable ExecutorHandoff handoff;
  final AtomicLong collected = new AtomicLong();

  private final LeakTracer tracer;
  private final @Nullable LeakReporter reporter;
  private final CaptureCheck captures = new CaptureCheck();

  Registrar(ResourceCleaner.Builder options, CleanerLane lane, List<Class<?>> callers) {
    this.lane = lane;
    queue = lane.queue();
    table = new RegistrationTable(this, lane);
    handoff = options.executor == null ? null : new ExecutorHandoff(lane, options.executor);
    limit = new ByteLimit(options, lane, handoff);
    LeakTracing tracing = requireNonNullElse(options.leakTracing, LeakTracing.SAMPLED);
    tracer = new LeakTracer(options.reportLeaks ? tracing : LeakTracing.OFF, callers);
    reporter = options.reportLeaks ? new LeakReporter(lane, options.leakListener) : null;
  }

  /** Registers a user's action, after checking it and that the drainer is open. */
  Cleanup register(Object owner, long bytes, Runnable action) {
    check(owner, bytes, action);
    return add(owner, bytes, action);
  }

  @Override
  public Registration registerTrusted(Object owner, Runnable action) {
    return add(owner, 0, action);
  }

  @Override
  public Holds registerShared(Object owner, Runnable action) {
    return addHeld(owner, 0, action, null, null);
  }

  /** Registers a user's action as a {@link HeldAction}, which guards and children need. */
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
    // A bare registration has no field for these, and would take a Thread for the mark of a runner.
    if (bytes > 0 || site != null || handoff != null || action instanceof Thread) {
      return addHeld(owner, bytes, action, site, null).registration;
    }
    Registration registration = new Registration(owner, this, action);
    registration.enlist(owner, null);
    return registration;
  }

  private HeldAction addHeld(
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
      limit.reserve(bytes, action, parent);
      reserved = bytes;
      Registration registration = new Registration(owner, this, null);
      HeldAction held = new HeldAction(registration, action, bytes, site, parent);
      registration.enlist(owner, held);
      return held;
    } catch (RuntimeException | Error e) {
      limit.release(reserved);
      if (parent != null) {
        parent.childEnded(null);
      }
      throw e;
    }
  }

  @Override
  public void close() {
    table.close();
    ExplicitClose.closeAll(table);
  }

  /** Reports an owner that died unclosed, if that is a leak here. */
  void reportLeak(Runnable action, long bytes, @Nullable List<StackTraceElement> site) {
    if (reporter != null) {
      reporter.report(action, bytes, site);
    }
  }

  @Override
  public long outstandingCount() {
    return table.referenceCount();
  }

  @Override
  public long collectedCount() {
    return collected.get();
  }

  CleanerStats stats() {
    long cleaned = table.removedCount(); // First, so that it never exceeds the registered count.
    long dead = collected.get();
    return new CleanerSnapshot(
        table.addedCount(),
        cleaned,
        dead,
        reporter == null ? 0 : dead,
        limit.used.get(),
        limit.stated,
        limit.rejected.get(),
        lane.failedTaskCount(),
        lane.pendingTaskCount());
  }

  record CleanerSnapshot(
      long registeredCount,
      long cleanedCount,
      long collectedCount,
      long leakCount,
      long outstandingBytes,
      OptionalLong maximumBytes,
      long rejectedCount,
      long failedTaskCount,
      long pendingTaskCount)
      implements CleanerStats {}
}
