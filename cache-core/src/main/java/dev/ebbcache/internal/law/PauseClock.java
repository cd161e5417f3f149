package dev.ebbcache.internal.law;

import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.LongSupplier;

/**
 * Tells how much of a span that has just ended was spent in the collector's pauses.
 *
 * <p>The JVM gives only a running total, and asking for it before every load would cost too much.
 * So the total is noted after each collection, and a slow load compares it with the last note taken
 * before the load began.
 */
public final class PauseClock {
  private static final int NOTES = 32;

  /** The total is rounded to this. */
  private static final long TICK_NANOS = 1_000_000;

  private final LongSupplier totalPausedNanos;
  private final AtomicLongArray times = new AtomicLongArray(NOTES);
  private final AtomicLongArray totals = new AtomicLongArray(NOTES);
  private volatile long noted;

  public PauseClock(LongSupplier totalPausedNanos, long now) {
    this.totalPausedNanos = totalPausedNanos;
    note(now);
  }

  /** To be called after each collection. */
  public synchronized void note(long now) {
    int next = (int) (noted % NOTES);
    times.set(next, now);
    totals.set(next, totalPausedNanos.getAsLong());
    noted = noted + 1;
  }

  long pausedBetween(long start, long end) {
    long last = noted - 1;
    // The very oldest note is left out, since it is the next to be overwritten.
    long oldest = Math.max(0, last - (NOTES - 2));
    long note = last;
    while (note > oldest && times.get((int) (note % NOTES)) - start > 0) {
      note--;
    }
    long paused = totalPausedNanos.getAsLong() - totals.get((int) (note % NOTES));
    // A pause that is longer than the span came just before it, and had not been noted yet.
    return paused < 0 || paused > end - start + TICK_NANOS ? 0 : paused;
  }
}
