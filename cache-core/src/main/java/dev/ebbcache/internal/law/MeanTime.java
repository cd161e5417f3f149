package dev.ebbcache.internal.law;

/**
 * The mean time of one kind of miss, taken from running totals that may wrap. Not thread-safe.
 *
 * <p>One load whose thread lost its processor outweighs hundreds of quick ones, and a size that
 * followed such a mean would swing. So the mean has a long memory, which it gives up when the
 * latest timings plainly disagree with it.
 */
final class MeanTime {
  /** The latest timings are at least so many. */
  private static final double LEAST_TIMINGS = 100;

  /** The long memory lasts so many times as long as the short one. */
  private static final double LONGER = 10;

  /** After a change it stays short for so many short memories, until the past has faded. */
  private static final double SETTLING = 2;

  /** Rates and times may differ by this factor and mean nothing. */
  private static final double CHANCE = 2;

  private long lastNanos;
  private long lastCount;
  private double recentNanos;
  private double recentCount;
  private double nanos;
  private double count;

  /** The time since the last change, in short memories. */
  private double steady;

  /** {@code keptByTime} is how much of the short memory outlasts the time since the last call. */
  void update(long allNanos, long allCount, double keptByTime) {
    double newNanos = (double) (allNanos - lastNanos);
    double newCount = (double) (allCount - lastCount);
    lastNanos = allNanos;
    lastCount = allCount;

    // Dearer misses come more slowly, and must not be outvoted by the many quick ones before.
    double atThisRate = newCount / Math.max(1e-9, 1 - keptByTime);
    double memory =
        Math.max(LEAST_TIMINGS, keptByTime * Math.min(recentCount, CHANCE * atThisRate));
    double kept = Math.min(1, memory / (recentCount + 1));
    recentNanos = recentNanos * kept + newNanos;
    recentCount = recentCount * kept + newCount;

    steady += 1 - kept;
    double keptLong = steady < SETTLING ? kept : Math.pow(kept, 1 / LONGER);
    nanos = nanos * keptLong + newNanos;
    count = count * keptLong + newCount;
    double change = recentNanos / recentCount / nanos();
    if (change > CHANCE || change < 1 / CHANCE) {
      nanos = recentNanos;
      count = recentCount;
      steady = 0;
    }
  }

  /** NaN before the first timing. */
  double nanos() {
    return count == 0 ? Double.NaN : nanos / count;
  }

  /** How many timings it has had lately. */
  double recentCount() {
    return recentCount;
  }
}
