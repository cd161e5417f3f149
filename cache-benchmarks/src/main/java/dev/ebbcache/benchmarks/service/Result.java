package dev.ebbcache.benchmarks.service;

import java.util.List;

/**
 * How one contender fared in one trial. The figures are defined only if it survived.
 *
 * @param contender who ran
 * @param ending how the trial ended
 * @param samples its samples, in order
 * @param extremes the worst that its requests met
 */
record Result(Contender contender, Ending ending, List<Sample> samples, Extremes extremes) {
  /** Long enough to hold several collections, so that one lucky moment is no recovery. */
  private static final double RECOVERY_WINDOW_SECONDS = 1;

  private static final double RECOVERY_STEP_SECONDS = 0.5;

  enum Ending {
    FINISHED("finished"),
    OUT_OF_MEMORY("OutOfMemoryError"),
    TIMED_OUT("over the time limit");

    final String text;

    Ending(String text) {
      this.text = text;
    }
  }

  boolean survived() {
    return ending == Ending.FINISHED;
  }

  /** All that follows the warm-up. */
  Span measured() {
    return new Span(samples.stream().filter(Sample::measured).toList());
  }

  /** The part by which contenders are compared: after a change, the last quarter. */
  Span judged(Workload workload) {
    Span all = measured();
    return workload.changes() && !workload.hasSpikes()
        ? all.between(all.seconds() * 3 / 4, all.seconds())
        : all;
  }

  /**
   * Seconds from the change until this speed is reached, both over the next second and over all
   * that is left of the trial; infinite if it never is.
   */
  double secondsToReach(double speed) {
    Span all = measured();
    for (int step = 0; ; step++) {
      double from = step * RECOVERY_STEP_SECONDS;
      if (step > 0 && from + RECOVERY_WINDOW_SECONDS > all.seconds()) {
        return Double.POSITIVE_INFINITY;
      }
      if (all.between(from, from + RECOVERY_WINDOW_SECONDS).speed() >= speed
          && all.between(from, all.seconds()).speed() >= speed) {
        return from;
      }
    }
  }
}
