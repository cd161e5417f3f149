package dev.ebbcache.cleanup;

import dev.ebbcache.Component;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.cleanup.EmbeddedCleaner;
import dev.ebbcache.internal.drain.CleanerLane;
import dev.ebbcache.internal.option.Options;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs an action exactly once for each registered owner: when it is closed, or after the owner has
 * been collected.
 *
 * <pre>{@code
 * static final ResourceCleaner CLEANER = ResourceCleaner.builder().name("buffers").build();
 *
 * Buffer(long size) {
 *   long address = allocate(size);
 *   this.cleanup = CLEANER.register(this, size, () -> free(address));
 * }
 * }</pre>
 *
 * <p>The actions of dead owners run on the workers of a {@link Drainer}, several at a time and in
 * no set order, so one that hangs does not hold up the rest. What they throw there is logged and
 * counted. If owners die faster than their actions run, registering threads are slowed down.
 *
 * <p>A cleaner is safe for use by many threads. What a thread did before it registered an action
 * <i>happens-before</i> that action. A cleaner need not be kept or closed: its outstanding actions
 * outlive it. Every method refuses a null argument with {@link NullPointerException}.
 */
public final class ResourceCleaner implements Component, AutoCloseable {
  private final @Nullable String name;
  private final Registrar registrar;
  private final @Nullable Thread exitHook;
  private volatile Runnable unpublish = () -> {};

  private ResourceCleaner(Builder builder) {
    name = builder.name;
    CleanerLane lane = CleanerLane.open(builder.drainer, "cleaner", name);
    registrar = new Registrar(builder, lane, List.of(ResourceCleaner.class, Cleanup.class));
    exitHook = builder.closeAtExit ? addExitHook(registrar) : null;
  }

  private static Thread addExitHook(Registrar registrar) {
    Runnable close =
        () -> {
          try {
            registrar.close();
          } catch (Throwable failure) {
            registrar.lane.reportFailure("A cleanup action at exit", failure);
          }
        };
    Thread hook = new Thread(null, close, "ebb-exit", 0, /* inheritThreadLocals= */ false);
    hook.setContextClassLoader(null);
    Runtime.getRuntime().addShutdownHook(hook);
    return hook;
  }

  /**
   * Returns a builder with every option at its default.
   *
   * @return a new builder
   */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Registers an action that counts no bytes, and so never waits for room.
   *
   * @param owner the object whose death makes the action run
   * @param action frees the resource; it must not refer to {@code owner}
   * @return the handle that runs the action at once
   * @throws IllegalArgumentException if the action is the owner, or holds it in a field
   * @throws IllegalStateException if this cleaner or its drainer is closed
   * @see #register(Object, long, Runnable)
   */
  public Cleanup register(Object owner, Runnable action) {
    return register(owner, 0, action);
  }

  /**
   * Registers an action for a resource of a known size.
   *
   * <p>An action that refers to its owner keeps it alive and could never run. The action's own
   * fields are checked for that, which catches a lambda over {@code this}, an inner class and a
   * bound method reference. Longer paths, and fields that the module system hides, are not checked.
   *
   * <p>If the bytes do not fit in {@link Builder#maximumBytes}, this thread helps to drain,
   * requests a collection and waits for up to {@link Builder#budgetTimeout}. An interrupt does not
   * end that wait, and stays set. If there is still no room, the action runs on this thread and
   * {@link BudgetExceededException} is thrown. After any other exception the action has not run and
   * never will, so the resource is still the caller's to free.
   *
   * @param owner the object whose death makes the action run
   * @param bytes what the resource counts against the limit until the action has finished
   * @param action frees the resource; it must not refer to {@code owner}
   * @return the handle that runs the action at once
   * @throws IllegalArgumentException if {@code bytes} is negative, or if the action is the owner or
   *     holds it in a field
   * @throws IllegalStateException if this cleaner or its drainer is closed
   * @throws BudgetExceededException if the bytes did not fit in time; the action has then been run
   */
  public Cleanup register(Object owner, long bytes, Runnable action) {
    return registrar.register(owner, bytes, action);
  }

  /**
   * Puts a resource that counts no bytes under a guard, which becomes its owner.
   *
   * @param <T> the type of the resource
   * @param resource the handle to guard, such as a native address
   * @param release frees it, exactly once; neither it nor the resource may refer to the guard
   * @return the guard
   * @throws IllegalStateException if this cleaner or its drainer is closed
   */
  public <T> Guard<T> guard(T resource, Consumer<? super T> release) {
    return guard(resource, 0, release);
  }

  /**
   * Puts a resource of a known size under a guard, which becomes its owner. It waits for room as
   * {@link #register(Object, long, Runnable)} does.
   *
   * @param <T> the type of the resource
   * @param resource the handle to guard, such as a native address
   * @param bytes what the resource counts against the limit until it has been freed
   * @param release frees it, exactly once; neither it nor the resource may refer to the guard
   * @return the guard
   * @throws IllegalArgumentException if {@code bytes} is negative
   * @throws IllegalStateException if this cleaner or its drainer is closed
   * @throws BudgetExceededException if the bytes did not fit in time; the resource is then freed
   */
  public <T> Guard<T> guard(T resource, long bytes, Consumer<? super T> release) {
    return new ResourceGuard<>(registrar, resource, bytes, release);
  }

  @Override
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  /**
   * Returns the counters as they are now. It takes no lock.
   *
   * @return an immutable snapshot
   */
  public CleanerStats stats() {
    return registrar.stats();
  }

  /**
   * Refuses new registrations and runs every outstanding action on this thread, children before
   * their parents, <em>whether or not their owners are still in use</em>. Only a {@link Guard} in
   * use is spared, until that use ends. Actions that other threads are running are awaited until
   * five seconds after the call began. This works after the drainer has closed, and may be called
   * again.
   *
   * <p>If actions fail, the rest still run, and the first failure is thrown with up to 16 others
   * suppressed.
   */
  @Override
  public void close() {
    try {
      registrar.close();
    } finally {
      removeExitHook();
      unpublish.run();
    }
  }

  private void removeExitHook() {
    try {
      if (exitHook != null) {
        Runtime.getRuntime().removeShutdownHook(exitHook);
      }
    } catch (IllegalStateException ignored) {
      // The JVM is shutting down already, and a second close does no harm.
    }
  }

  @Override
  public String toString() {
    return registrar.lane.label();
  }

  /**
   * Collects the options of a {@link ResourceCleaner}. It is not safe for use by several threads.
   * If an option is set twice, the last value holds.
   */
  public static final class Builder {
    static {
      EmbeddedCleaner.install(
          (builder, lane, callers) -> new Registrar((Builder) builder, lane, callers));
    }

    private @Nullable String name;
    private Drainer drainer = Drainer.shared();
    private boolean closeAtExit;
    OptionalLong maximumBytes = OptionalLong.empty();
    OptionalLong timeoutNanos = OptionalLong.empty();
    @Nullable Boolean requestCollections;
    boolean reportLeaks = true;
    @Nullable LeakTracing leakTracing;
    @Nullable Consumer<? super Leak> leakListener;
    @Nullable Executor executor;

    private Builder() {}

    /**
     * Names the cleaner in logs and meters. By default it has no name, and gets no meters.
     *
     * @param name the name
     * @return this builder
     * @throws IllegalArgumentException if the name is blank
     */
    public Builder name(String name) {
      this.name = Options.name(name);
      return this;
    }

    /**
     * Sets whose threads run the actions of dead owners. The default is {@link Drainer#shared()}.
     * Once that drainer has closed, outstanding actions run only when they or the cleaner are
     * closed.
     *
     * @param drainer the drainer
     * @return this builder
     */
    public Builder drainer(Drainer drainer) {
      this.drainer = Options.notNull("drainer", drainer);
      return this;
    }

    /**
     * Limits the bytes stated for outstanding registrations. The collector does not see native
     * memory, so without a limit small owners can hold any amount of it before a collection comes.
     * By default there is no limit.
     *
     * @param maximumBytes the limit
     * @return this builder
     * @throws IllegalArgumentException if it is not positive
     * @see ResourceCleaner#register(Object, long, Runnable)
     */
    public Builder maximumBytes(long maximumBytes) {
      this.maximumBytes = OptionalLong.of(Options.positive("maximumBytes", maximumBytes));
      return this;
    }

    /**
     * Sets how long a registration waits for room under the limit, not counting the time that
     * requested collections take. The default is one second; zero fails at once. It needs {@link
     * #maximumBytes}.
     *
     * @param timeout the longest wait
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public Builder budgetTimeout(Duration timeout) {
      this.timeoutNanos = OptionalLong.of(Options.nonNegativeNanos("budgetTimeout", timeout));
      return this;
    }

    /**
     * Sets whether a registration that waits for room may call {@link System#gc()}. The default is
     * true. All cleaners share one rate limit: after such a collection the next waits twice as long
     * as it took, but at most half the {@link #budgetTimeout} and at least 10 ms. It needs {@link
     * #maximumBytes}.
     *
     * <p>Under Shenandoah such a collection also clears every soft value in the JVM that is not
     * protected, so turn this off beside soft caches.
     *
     * @param requestCollections false to wait only for closes and the JVM's own collections
     * @return this builder
     */
    public Builder requestCollections(boolean requestCollections) {
      this.requestCollections = requestCollections;
      return this;
    }

    /**
     * Sets whether an owner that dies unclosed is a leak. The default is true. Turn it off where
     * collection is the intended way to free: nothing is then traced, logged or counted as a leak.
     *
     * @param reportLeaks false to turn the reports off
     * @return this builder
     * @throws IllegalStateException if false, and tracing or a leak listener has been asked for
     */
    public Builder reportLeaks(boolean reportLeaks) {
      checkLeakOptions(reportLeaks, leakTracing, leakListener);
      this.reportLeaks = reportLeaks;
      return this;
    }

    /**
     * Sets which registrations record their site. The default is {@link LeakTracing#SAMPLED}.
     *
     * @param leakTracing the level
     * @return this builder
     * @throws IllegalStateException if it is not {@code OFF}, and {@link #reportLeaks} is off
     */
    public Builder leakTracing(LeakTracing leakTracing) {
      checkLeakOptions(reportLeaks, Options.notNull("leakTracing", leakTracing), leakListener);
      this.leakTracing = leakTracing;
      return this;
    }

    /**
     * Sets a listener for every leak, traced or not; the log shows only the first from each site.
     * It is called on the drainer's workers, possibly on several at once. What it throws is logged
     * and counted. By default there is none.
     *
     * @param leakListener the listener
     * @return this builder
     * @throws IllegalStateException if {@link #reportLeaks} is off
     */
    public Builder leakListener(Consumer<? super Leak> leakListener) {
      checkLeakOptions(reportLeaks, leakTracing, Options.notNull("leakListener", leakListener));
      this.leakListener = leakListener;
      return this;
    }

    /**
     * Runs the actions of dead owners on an executor, for a native library that must be called from
     * one thread. By default they run on the drainer's workers. An explicit close still runs on its
     * caller's thread, so close on the library's thread too.
     *
     * <p>An action that the executor rejects is counted as a failure and offered again until the
     * executor is shut down; it stays outstanding, and {@link ResourceCleaner#close} runs it. The
     * drainer's watchdog, back-pressure and {@code flush} do not see into the executor. A
     * registration that waits for {@link #maximumBytes} on the executor's only thread holds up the
     * actions that would make room, and so fails; try again in a later task.
     *
     * @param executor the executor, which the cleaner never shuts down
     * @return this builder
     */
    public Builder executor(Executor executor) {
      this.executor = Options.notNull("executor", executor);
      return this;
    }

    /**
     * Runs the outstanding actions in a shutdown hook, as {@link ResourceCleaner#close} would. By
     * default nothing runs at exit. The hook has a thread of its own, and other threads may still
     * be using the resources. It stays registered, and keeps this library's class loader alive,
     * until the cleaner is closed. It cannot be combined with {@link #executor}.
     *
     * @return this builder
     */
    public Builder closeAtExit() {
      this.closeAtExit = true;
      return this;
    }

    /**
     * Builds a cleaner.
     *
     * @return a new cleaner
     * @throws IllegalStateException if the drainer is closed, if {@link #budgetTimeout} or {@link
     *     #requestCollections} was set without {@link #maximumBytes}, or if {@link #closeAtExit}
     *     was combined with {@link #executor}
     */
    public ResourceCleaner build() {
      if (maximumBytes.isEmpty() && (timeoutNanos.isPresent() || requestCollections != null)) {
        throw new IllegalStateException(
            (timeoutNanos.isPresent() ? "budgetTimeout" : "requestCollections")
                + " needs maximumBytes: without a limit nothing waits");
      }
      if (closeAtExit && executor != null) {
        throw Options.conflict(
            "closeAtExit", "executor", "the hook would run actions on another thread");
      }
      ResourceCleaner cleaner = new ResourceCleaner(this);
      cleaner.unpublish = cleaner.registrar.lane.publish(cleaner);
      return cleaner;
    }

    private static void checkLeakOptions(
        boolean report, @Nullable LeakTracing tracing, @Nullable Object listener) {
      if (!report && listener != null) {
        throw Options.conflict("leakListener", "reportLeaks(false)", "it would never be called");
      }
      if (!report && tracing != null && tracing != LeakTracing.OFF) {
        throw Options.conflict(
            "leakTracing(" + tracing + ")", "reportLeaks(false)", "no site would ever be shown");
      }
    }
  }
}
