package dev.ebbcache.internal.upkeep;

import com.github.benmanes.caffeine.cache.Cache;
import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides when one pass of Caffeine's upkeep serves many writes.
 *
 * <p>A pass after each write keeps a cache exact. But when several threads write at full speed,
 * they spend half their time handing the eviction order from one processor to another. A short
 * <em>spell</em> then begins, in which passes are put off, as they are on Caffeine's own executor.
 * A timer ends the spell with a pass, so nothing is left undone when the writers stop.
 *
 * <p>The price is hit rate: Caffeine's buffer keeps only a few reads from one pass to the next. So
 * the cache has to allow each spell.
 */
final class Batching {
  /** So many passes in a row are timed together. */
  static final int TIMED_PASSES = 128;

  /** At this interval, passes take about a fifth of a processor. */
  static final long HURRIED_PASS_NANOS = 5_000;

  /** A quarter of what Caffeine's write buffer holds on two processors. */
  static final int WRITES_PER_PASS = 64;

  /** A smaller cache would be over its maximum by too large a share. */
  static final int FEWEST_ENTRIES = 64 * WRITES_PER_PASS;

  private static final long SPELL_NANOS = 20_000_000;
  private static final Consumer<Batching> BEGIN_SPELL = Batching::beginSpell;

  private final HousekeepingLane housekeeping;
  private final StandbyTask<?> lastPass;
  private final BooleanSupplier allowed;
  private final LongSupplier clock;

  /** The timer of the latest spell, which lasts until the timer is done. */
  private volatile @Nullable Future<?> spell;

  private volatile boolean passOwed;

  // Guarded by Caffeine's lock.
  private int passes;
  private long firstPassAt;
  private int lastThread;
  private boolean shared;

  Batching(
      HousekeepingLane housekeeping,
      StandbyTask<?> lastPass,
      BooleanSupplier allowed,
      LongSupplier clock) {
    this.housekeeping = housekeeping;
    this.lastPass = lastPass;
    this.allowed = allowed;
    this.clock = clock;
  }

  /** Returns whether to put off the pass that Caffeine asks for, which holds its lock meanwhile. */
  boolean putsOffPass(Cache<?, ?> cache) {
    int thread = System.identityHashCode(Thread.currentThread());
    shared |= lastThread != 0 && thread != lastThread;
    lastThread = thread;
    if (isInSpell()) {
      passOwed = true;
      return true;
    }
    if (passes++ == 0) {
      firstPassAt = clock.getAsLong();
    } else if (passes == TIMED_PASSES) {
      boolean hurried = clock.getAsLong() - firstPassAt < TIMED_PASSES * HURRIED_PASS_NANOS;
      if (shared && hurried && cache.estimatedSize() >= FEWEST_ENTRIES && allowed.getAsBoolean()) {
        var unused = LowMemory.attempt(BEGIN_SPELL, this); // Else each write makes its pass.
      }
      passes = 0;
      shared = false;
    }
    return false;
  }

  /** Returns whether a thread that has just written is to make the pass that was put off. */
  boolean takesPass() {
    // By chance, since the writers would contend for a count.
    if (!passOwed || (ThreadLocalRandom.current().nextInt(WRITES_PER_PASS) != 0 && isInSpell())) {
      return false;
    }
    passOwed = false;
    return true;
  }

  private boolean isInSpell() {
    Future<?> timer = spell;
    return timer != null && !timer.isDone();
  }

  private void beginSpell() {
    spell = housekeeping.defer(lastPass.trigger, SPELL_NANOS);
  }
}
