package dev.ebbcache.internal.monitor;

import dev.ebbcache.internal.monitor.HeapReading.Kind;
import org.jspecify.annotations.Nullable;

/**
 * Finds the collections in a series of looks at the heap's use, and says when to look again. It
 * reads no clock and touches no JVM.
 *
 * <p>A cleared sentinel alone is not enough. A young collection that tenures the reference leaves
 * it uncleared, and a concurrent collector clears it before it has freed anything. So a reading is
 * taken where the use has fallen, and the sentinel mostly serves to look at the right moment.
 */
final class UsageCurve {
  static final long SHORTEST_DELAY_NANOS = 10_000_000L;
  static final long LONGEST_DELAY_NANOS = 1_000_000_000L;

  /** Looks are this share of the capacity apart, which is then the error of a late reading. */
  private static final double STEP_SHARE = 0.02;

  /** A fall of this share from one reading to the next is more than that error. */
  private static final double RECLAIMED_SHARE = 0.03;

  private final long capacity;
  private long lastLook;
  private long lastReading;
  private boolean falling;
  private boolean collectionUnread;
  private long delayNanos = SHORTEST_DELAY_NANOS;

  UsageCurve(long capacity) {
    this.capacity = capacity;
  }

  /** Returns a reading if this look shows that a collection has ended. */
  @Nullable HeapReading look(long used, boolean sentinelCleared, long nanos) {
    long before = lastLook;
    lastLook = used;
    boolean fell = used < before;
    delayNanos = fell || sentinelCleared ? SHORTEST_DELAY_NANOS : delayAfter(used - before);

    // Two collections with no fall between them: nearly everything is surviving.
    if (sentinelCleared && (fell || collectionUnread)) {
      return reading(used, nanos);
    }
    collectionUnread |= sentinelCleared;
    if (falling && !fell) {
      return reading(before, nanos);
    }
    falling = fell;
    return null;
  }

  long delayNanos() {
    return delayNanos;
  }

  private long delayAfter(long growth) {
    double factor = Math.min(2, STEP_SHARE * capacity / Math.max(1, growth));
    return Math.max(
        SHORTEST_DELAY_NANOS, Math.min(LONGEST_DELAY_NANOS, (long) (delayNanos * factor)));
  }

  private HeapReading reading(long used, long nanos) {
    boolean reclaimed = used < lastReading - RECLAIMED_SHARE * capacity;
    // Over the capacity twice running, the collector has had its chance to get rid of garbage.
    boolean overfull = used > capacity && lastReading > capacity;
    lastReading = used;
    falling = false;
    collectionUnread = false;
    return new HeapReading(
        overfull ? Kind.CYCLE : reclaimed ? Kind.MIXED : Kind.YOUNG, used, nanos);
  }
}
