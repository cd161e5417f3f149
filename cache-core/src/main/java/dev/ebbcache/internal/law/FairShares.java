package dev.ebbcache.internal.law;

import java.util.Comparator;
import java.util.stream.IntStream;

/** Weighted max-min fairness. */
public final class FairShares {
  private FairShares() {}

  /**
   * Divides {@code total} in proportion to the weights, which must be positive. Nobody gets more
   * than it wants, and what it leaves goes to the others.
   */
  public static double[] divide(double total, double[] wants, double[] weights) {
    int[] order =
        IntStream.range(0, wants.length)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> wants[i] / weights[i]))
            .mapToInt(Integer::intValue)
            .toArray();
    double[] weightFrom = new double[order.length + 1];
    for (int rank = order.length - 1; rank >= 0; rank--) {
      weightFrom[rank] = weightFrom[rank + 1] + weights[order[rank]];
    }
    double[] shares = new double[wants.length];
    double left = total;
    for (int rank = 0; rank < order.length; rank++) {
      int i = order[rank];
      shares[i] = Math.min(wants[i], left * weights[i] / weightFrom[rank]);
      left = Math.max(0, left - shares[i]);
    }
    return shares;
  }
}
