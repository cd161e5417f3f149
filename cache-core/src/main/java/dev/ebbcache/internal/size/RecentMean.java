package dev.ebbcache.internal.size;

import java.util.ArrayList;
import java.util.List;

/**
 * A mean over as many of the latest samples as agree with each other.
 *
 * <p>A fixed window is either too short for sizes with a heavy tail or too long to follow a change.
 * This one reaches back until a further sample would move the mean away from that of the newer ones
 * by more than their spread explains, and forgets all from there on.
 */
final class RecentMean {
  private static final int MOST_SAMPLES = 48;

  /** Wide, because neighbours in a table are alike, and the test is made many times. */
  private static final double STANDARD_ERRORS = 5;

  /** Differences of this size never count as a change. */
  private static final double TOLERANCE = 0.02;

  /** The newest first. */
  private final List<Summary> samples = new ArrayList<>();

  /** The mean and the variance of {@code count} entries. */
  record Summary(long count, double mean, double variance) {

    /** Leaves out the variance between the two, or a change would explain itself. */
    private Summary plus(Summary other) {
      long total = count + other.count;
      return new Summary(
          total,
          (count * mean + other.count * other.mean) / total,
          (count * variance + other.count * other.variance) / total);
    }

    private boolean agreesWith(Summary whole) {
      double error = Math.sqrt(Math.max(variance, whole.variance) / count);
      return Math.abs(mean - whole.mean) <= STANDARD_ERRORS * error + TOLERANCE * mean;
    }
  }

  void clear() {
    samples.clear();
  }

  /** Returns the mean with this sample. */
  double add(Summary newest) {
    samples.add(0, newest);
    List<Summary> windows = new ArrayList<>(List.of(newest));
    for (int n = 1; n < Math.min(samples.size(), MOST_SAMPLES); n++) {
      Summary longer = windows.get(n - 1).plus(samples.get(n));
      if (!allAgree(windows, longer)) {
        break;
      }
      windows.add(longer);
    }
    while (samples.size() > windows.size()) {
      samples.remove(samples.size() - 1);
    }
    return windows.get(windows.size() - 1).mean;
  }

  private static boolean allAgree(List<Summary> windows, Summary longer) {
    for (Summary window : windows) {
      if (!window.agreesWith(longer)) {
        return false;
      }
    }
    return true;
  }
}
