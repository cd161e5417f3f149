package dev.ebbcache.drain;

import dev.ebbcache.Component;
import dev.ebbcache.internal.option.Options;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * A few daemon threads that serve any number of maps, caches and cleaners, also while nobody
 * touches them.
 *
 * <p>One thread reads the reference queue and only unlinks entries. Workers run listeners and
 * cleanup actions. A housekeeper, which runs neither, does the eviction and expiry that a cache's
 * callers are not there for. A watchdog adds spare workers when tasks hold others up, and reports
 * those that are stuck.
 *
 * <p>The threads start on first need and block when idle. They carry no context class loader,
 * access-control context or inheritable thread-local of the thread that caused them to start. A
 * worker is replaced five seconds after its first task, so a callback's thread-locals do not last.
 *
 * <p>Components share the workers by time, so one with slow callbacks does not hold up the others.
 * When a component outruns the drainer, threads that write to it help to unlink or are slowed, by
 * about ten milliseconds a write, or a hundred where it opens a resource. A read that loads a value
 * or takes a lease is a write.
 *
 * <p>All methods are safe to call from any thread.
 */
public sealed interface Drainer extends Component, AutoCloseable
    permits QueueDrainer, SharedDrainer {

  /**
   * Returns the drainer that components use by default. It is always the same object, has the
   * builder's defaults and is named {@code shared}.
   *
   * @return the shared drainer
   */
  static Drainer shared() {
    return SharedDrainer.INSTANCE;
  }

  /**
   * Ends the shared drainer's threads and waits for them, as an application that holds Ebb in its
   * own class loader must when it is undeployed. For the components built so far this is {@link
   * #close}. A component built later gets fresh threads.
   */
  static void stopShared() {
    shared().close();
  }

  /**
   * Starts to configure a drainer of the caller's own, which the caller must close.
   *
   * @return a new builder
   */
  static Builder builder() {
    return new Builder();
  }

  /**
   * Waits until every reference that the collector has cleared so far is unlinked, and every
   * listener call and cleanup action due so far has ended. It does not start a collection, but may
   * be called straight after {@link System#gc}.
   *
   * @param timeout how long to wait at the most
   * @return true if all is handled; false if time ran out, the drainer is closed, or the calling
   *     thread was interrupted, in which case it keeps its interrupt status
   * @throws IllegalArgumentException if the timeout is negative
   */
  boolean flush(Duration timeout);

  /**
   * Reports each named component on this drainer to the observer: those that exist, before this
   * method returns, and later ones as they are built. A named heap budget is reported once a cache
   * on this drainer uses it. A named drainer reports itself, the shared one anew after each {@link
   * #stopShared}.
   *
   * @param observer who is told
   * @return the subscription, which holds the observer until it is closed
   */
  Subscription observe(ComponentObserver observer);

  /**
   * Returns the drainer's figures now.
   *
   * @return an immutable snapshot
   */
  DrainerStats stats();

  /**
   * Returns what one component asks of this drainer now.
   *
   * @param component one of the components that {@link #observe} reports
   * @return an immutable snapshot; empty if the component has no name, uses another drainer or is
   *     closed, or if this drainer was closed since it was built
   */
  Optional<ComponentStats> statsOf(Component component);

  /**
   * Finishes the work that is due, ends the threads and waits for them. Refreshes that have not
   * started are dropped. When none of the due tasks has ended for {@link
   * Builder#slowTaskThreshold}, or ten seconds if that is less, the running ones are interrupted,
   * and any that still does not end is logged and left behind. An interrupt of the caller does not
   * end the wait, and stays set.
   *
   * <p>Components on a closed drainer stay correct, and drop stale entries as they are written to.
   * Building a component on it, or registering with a cleaner on it, throws {@link
   * IllegalStateException}. Closing twice does no harm. On the shared drainer this is {@link
   * #stopShared}.
   *
   * <p>If this call fails with an {@link OutOfMemoryError}, the threads go on with the work that is
   * due. Call it again to end them.
   */
  @Override
  void close();

  /** An observer's registration with a drainer. */
  interface Subscription extends AutoCloseable {

    /**
     * Stops the reports and, on this thread, runs what the observer returned for each component.
     */
    @Override
    void close();
  }

  /** Configures a {@link Drainer}. A builder is not thread-safe; an option's last value counts. */
  final class Builder {
    private static final int MOST_THREADS = 1024;

    @Nullable String name;

    /** Not tied to the processor count: cleanup actions tend to block rather than compute. */
    int workers = 4;

    int spareWorkers = 12;
    long slowTaskNanos = 10_000_000_000L;
    @Nullable ThreadFactory threadFactory;

    private Builder() {}

    /**
     * Names the drainer in thread names, log lines and meters. It has no name by default.
     *
     * @param name any text that is not blank
     * @return this builder
     * @throws IllegalArgumentException if the name is blank
     */
    public Builder name(String name) {
      this.name = Options.name(name);
      return this;
    }

    /**
     * Sets how many threads run listeners and cleanup actions. The default is 4.
     *
     * @param workers from 1 to 1,024
     * @return this builder
     * @throws IllegalArgumentException if the number is out of range
     */
    public Builder workers(int workers) {
      this.workers = Options.between("workers", workers, 1, MOST_THREADS);
      return this;
    }

    /**
     * Sets how many more threads may be started: for a component that has less than half of the
     * workers because others occupy them, and in place of tasks that have stalled for a fifth of a
     * second. The default is 12. Some are kept for the first purpose, so that with the defaults
     * three components' stuck tasks cannot stop a fourth's.
     *
     * @param spareWorkers from 0 to 1,024
     * @return this builder
     * @throws IllegalArgumentException if the number is out of range
     */
    public Builder spareWorkers(int spareWorkers) {
      this.spareWorkers = Options.between("spareWorkers", spareWorkers, 0, MOST_THREADS);
      return this;
    }

    /**
     * Sets how long a task may run before it is logged, with its component and its stack, and
     * counted as stuck. The default is ten seconds. Tasks are checked at least ten times a second.
     *
     * @param threshold a positive duration
     * @return this builder
     * @throws IllegalArgumentException if the duration is zero or negative
     */
    public Builder slowTaskThreshold(Duration threshold) {
      this.slowTaskNanos = Options.positiveNanos("slowTaskThreshold", threshold);
      return this;
    }

    /**
     * Sets who makes the drainer's threads; by default they are daemons named {@code ebb-...}. The
     * factory is called on a background thread, so its threads inherit nothing from the
     * application's. It should make platform threads. If it throws or returns null, that is logged
     * and a default thread is used.
     *
     * @param threadFactory the factory
     * @return this builder
     */
    public Builder threadFactory(ThreadFactory threadFactory) {
      this.threadFactory = Options.notNull("threadFactory", threadFactory);
      return this;
    }

    /**
     * Builds the drainer. No thread starts until a component needs it.
     *
     * @return a new drainer
     */
    public Drainer build() {
      return new QueueDrainer(this, new Listings());
    }
  }
}
