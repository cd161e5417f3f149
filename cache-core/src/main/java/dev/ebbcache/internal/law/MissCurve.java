package dev.ebbcache.internal.law;

import java.util.Arrays;

/** The share of lookups that would miss, by the number of entries held. Immutable. */
final class MissCurve {
  static final MissCurve UNKNOWN = new MissCurve(new double[] {0}, new double[] {0});

  private final double[] entries;
  private final double[] missRates;

  /** The points begin at no entries, and ascend. */
  MissCurve(double[] entries, double[] missRates) {
    this.entries = entries;
    this.missRates = missRates;
  }

  /**
   * The curve on which each further entry saves no more than the one before. LRU has cliffs, as on
   * a loop, where nothing hits until all of it fits. Caffeine's policy keeps a fixed part of such a
   * loop, and so follows the straight line across the cliff.
   */
  MissCurve convex() {
    double[] entries = this.entries.clone();
    double[] missRates = this.missRates.clone();
    int count = 1;
    for (int i = 1; i < entries.length; i++) {
      if (missRates[i] < missRates[count - 1]) {
        while (count > 1
            && slope(entries, missRates, count - 2, count - 1)
                <= slope(entries, missRates, count - 1, i)) {
          count--;
        }
        entries[count] = entries[i];
        missRates[count++] = missRates[i];
      }
    }
    return new MissCurve(Arrays.copyOf(entries, count), Arrays.copyOf(missRates, count));
  }

  private static double slope(double[] entries, double[] missRates, int from, int to) {
    return (missRates[from] - missRates[to]) / (entries[to] - entries[from]);
  }

  /** The number of straight pieces. Beyond the last, further entries save nothing. */
  int pieces() {
    return entries.length - 1;
  }

  double endOf(int piece) {
    return entries[piece + 1];
  }

  /** By how much each entry within the piece lowers the miss rate. */
  double gainIn(int piece) {
    return slope(entries, missRates, piece, piece + 1);
  }

  double missRateAt(double held) {
    for (int piece = 0; piece < pieces(); piece++) {
      if (held < endOf(piece)) {
        return missRates[piece] - gainIn(piece) * (held - entries[piece]);
      }
    }
    return missRates[pieces()];
  }

  /** The fewest entries that bring the miss rate down to the given one, or as low as it gets. */
  double entriesFor(double missRate) {
    for (int piece = 0; piece < pieces(); piece++) {
      if (missRates[piece + 1] < missRate) {
        return entries[piece] + Math.max(0, missRates[piece] - missRate) / gainIn(piece);
      }
    }
    return entries[pieces()];
  }

  /** The same curve for a cache that needs {@code factor} times the entries. */
  MissCurve stretched(double factor) {
    double[] scaled = entries.clone();
    for (int i = 0; i < scaled.length; i++) {
      scaled[i] *= factor;
    }
    return new MissCurve(scaled, missRates);
  }
}
