package dev.ebbcache.internal.upkeep;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Scheduler;
import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.lowmemory.Rehearsal;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Caffeine's executor. It runs the upkeep on the calling thread, and keeps Caffeine from logging
 * when that runs out of memory. Logging would then initialize classes of the JDK, and a class whose
 * initialization fails is lost to the whole application for good.
 *
 * <p>Any other error goes back to Caffeine, which logs it and tries once more. A stack overflow
 * must: a runaway recursion that went on would overflow at each step of the pass in turn, and one
 * of them leaves Caffeine's lock held.
 *
 * <p>Whoever may have to wait for Caffeine's lock holds a monitor meanwhile. Before JDK 24 that
 * keeps a virtual thread on its carrier. Otherwise it could be next in line for the lock with no
 * carrier to run on, while threads that are pinned to all the carriers wait behind it for good.
 */
public final class Upkeep implements Executor {
  private final AtomicInteger failures = new AtomicInteger();
  private final HousekeepingLane housekeeping;
  private final StandbyTask<Upkeep> nextPass;
  private final Batching batching;
  private volatile @Nullable Cache<?, ?> cache;

  /** Null if nothing expires. */
  private @Nullable ExpiryTimer expiryTimer;

  /** Null once requested. Each cache has one: another's drainer may never get to it. */
  private @Nullable StandbyTask<?> rehearsal;

  /** {@code mayBatch} is asked, under Caffeine's lock, before each spell of {@link Batching}. */
  public Upkeep(HousekeepingLane housekeeping, BooleanSupplier mayBatch) {
    this(housekeeping, mayBatch, System::nanoTime);
  }

  Upkeep(HousekeepingLane housekeeping, BooleanSupplier mayBatch, LongSupplier clock) {
    if (!CaffeineRehearsal.INSTANCE.isDone()) {
      rehearsal = new StandbyTask<>(housekeeping, CaffeineRehearsal.INSTANCE, Rehearsal::runOnce);
    }
    this.housekeeping = housekeeping;
    nextPass = new StandbyTask<>(housekeeping, this, Upkeep::cleanUp);
    batching = new Batching(housekeeping, nextPass, mayBatch, clock);
  }

  /** Returns the scheduler for a cache that expires. The function must not refer to the table. */
  public <T> Scheduler newExpiryTimer(T table, Consumer<T> cleanUp) {
    expiryTimer = new ExpiryTimer(table, cleanUp, housekeeping);
    return expiryTimer;
  }

  /** To be called once. */
  public <K, V> Cache<K, V> build(Caffeine<K, V> builder) {
    Cache<K, V> built = builder.executor(this).build();
    cache = built;
    return built;
  }

  /**
   * A count that changes when a pass is cut short. The next pass does the rest, except that an
   * entry that was being added may never be evicted.
   */
  public int failures() {
    return failures.get();
  }

  public void countFailure() {
    failures.incrementAndGet();
  }

  /** Makes a pass on this thread, after any that is running. */
  public synchronized void cleanUp() {
    try {
      requireNonNull(cache).cleanUp();
    } catch (VirtualMachineError e) {
      countFailure();
      throw e;
    }
  }

  /** To be called before a store or a removal: see {@link ExpiryTimer}. */
  public void beforeChange() {
    if (expiryTimer != null) {
      expiryTimer.beforeChange();
    }
  }

  /** To be called by the same thread, if it has changed the table. */
  public void afterChange() {
    if (expiryTimer != null) {
      expiryTimer.afterChange();
    }
  }

  /** To be called after a write, outside all locks: see {@link Batching}. */
  public void afterWrite() {
    if (batching.takesPass()) {
      synchronized (this) {
        runPass();
      }
    }
  }

  @Override
  public void execute(Runnable task) {
    // Caffeine's upkeep has a class of its own, and its calls of a listener are lambdas.
    if (cache != null && !task.getClass().isSynthetic()) {
      if (rehearsal != null) {
        rehearsal.request();
        rehearsal = null;
      }
      if (expiryTimer != null) {
        expiryTimer.onPass();
      }
      if (!batching.putsOffPass(cache)) {
        runPass();
      }
    } else {
      task.run();
    }
  }

  private void runPass() {
    try {
      requireNonNull(cache).cleanUp(); // The same work as Caffeine's task, which would log.
    } catch (OutOfMemoryError e) {
      countFailure();
      nextPass.request(); // Caffeine now thinks that nothing is due, and may have set no timer.
    } catch (StackOverflowError e) {
      countFailure();
      throw e;
    }
  }
}
