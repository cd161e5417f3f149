package dev.ebbcache.internal.law;

import dev.ebbcache.internal.lowmemory.LowMemory;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What one cache's callers tell the sizing law: which keys they ask for, and how long their misses
 * take. Any thread may call it. No call waits, and a hit allocates nothing.
 *
 * <p>Keys are sampled by their hash, so that a key is seen either always or never. Nothing is
 * sampled until the cache's {@link Worth} has found it in use.
 */
public final class Demand {
  static final int HIGHEST_LEVEL = 15;

  /** Shorter loads are not checked for a pause, whose length is known only to the millisecond. */
  private static final long SHORTEST_PAUSE_NANOS = 500_000;

  /** A put that comes later than this after a miss is taken to have some other reason. */
  private static final long LONGEST_REFILL_NANOS = 10_000_000_000L;

  private final double givenMissNanos;

  final LongSupplier clock;

  /** The time and the keys of all loads, and the same for puts that followed a sampled miss. */
  final LongAdder loadNanos = new LongAdder();

  final LongAdder loadedKeys = new LongAdder();
  final LongAdder refillNanos = new LongAdder();
  final LongAdder refilledKeys = new LongAdder();

  volatile @Nullable ReuseSampler sampler;
  volatile @Nullable PauseClock pauses;

  /** Copied from the sampler, so that a lookup that is not sampled reads only this. */
  volatile int lowestLevel = HIGHEST_LEVEL + 1;

  /** {@code missCost}, if given, must fit a long as nanoseconds. */
  public Demand(@Nullable Duration missCost) {
    this(missCost, SystemClock.INSTANCE);
  }

  /** For simulations, which bring their own time. */
  public Demand(@Nullable Duration missCost, LongSupplier clock) {
    this.givenMissNanos = missCost == null ? Double.NaN : (double) missCost.toNanos();
    this.clock = clock;
  }

  /** The user's word on what a miss costs, or NaN. */
  public double givenMissNanos() {
    return givenMissNanos;
  }

  /** From 0 to 15. One key in 2<sup>n</sup> has a level of n or more. */
  public static int level(int hash) {
    // The offset keeps a hash of zero, which is often the hottest key's, off the highest level.
    long mixed = (hash + 0x7F4A7C15L) * 0x9E3779B97F4A7C15L;
    mixed = (mixed ^ (mixed >>> 32)) * 0xD6E8FEB86659FD93L;
    return Math.min(HIGHEST_LEVEL, Long.numberOfLeadingZeros(mixed));
  }

  /** Whether hits on keys of this level are to be reported. */
  public boolean samples(int level) {
    return level >= lowestLevel;
  }

  /** To be called for every hit on a key that this {@link #samples}. */
  public void hit(int hash) {
    ReuseSampler current = sampler;
    if (current != null) {
      current.hit(hash);
    }
  }

  /** To be called for every miss. */
  public void missed(int hash) {
    ReuseSampler current = samplerOf(hash);
    if (current != null) {
      current.missed(hash);
      // Last here and first in put, so that the sampler's work is no part of the time.
      current.openMisses.open(hash, clock.getAsLong());
    }
  }

  /** To be called when the application stores a value that the cache did not load. */
  public void put(int hash) {
    ReuseSampler current = samplerOf(hash);
    if (current == null) {
      return;
    }
    long missedAt = current.openMisses.answer(hash);
    if (missedAt != OpenMisses.NONE) {
      long now = clock.getAsLong();
      if (now - missedAt < LONGEST_REFILL_NANOS) {
        time(missedAt, now, 1, refillNanos, refilledKeys);
      }
    }
    current.put(hash);
  }

  /** To be called when a load has given the key a value: a later put is no answer to its miss. */
  public void filled(int hash) {
    ReuseSampler current = samplerOf(hash);
    if (current != null) {
      current.openMisses.answer(hash);
    }
  }

  /** To be called after each load, with the times of {@link System#nanoTime}. */
  public void loaded(long startNanos, long endNanos, int keyCount) {
    time(startNanos, endNanos, keyCount, loadNanos, loadedKeys);
  }

  private void time(long start, long end, int keyCount, LongAdder nanos, LongAdder keys) {
    PauseClock known = end - start < SHORTEST_PAUSE_NANOS ? null : pauses;
    long paused = known == null ? 0 : known.pausedBetween(start, end);
    LowMemory.count(nanos, Math.max(0, end - start - paused));
    LowMemory.count(keys, keyCount);
  }

  private @Nullable ReuseSampler samplerOf(int hash) {
    return samples(level(hash)) ? sampler : null;
  }

  /** Not a lambda, whose linking would delay the JVM's first cache. */
  private static final class SystemClock implements LongSupplier {
    static final SystemClock INSTANCE = new SystemClock();

    @Override
    public long getAsLong() {
      return System.nanoTime();
    }
  }
}
