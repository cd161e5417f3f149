package dev.ebbcache.benchmarks.pressure;

import java.util.List;
import java.util.stream.DoubleStream;

/**
 * How one contender fared. Hit rates leave out the warm-up; collections and time include it. The
 * figures are defined only if it survived.
 *
 * @param contender who ran
 * @param ending how the run ended
 * @param samples its windows, in order
 */
record Result(Contender contender, Ending ending, List<Sample> samples) {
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

  double hitRate() {
    return measuredRates().average().orElseThrow();
  }

  double worstWindow() {
    return measuredRates().min().orElseThrow();
  }

  long fullGcs() {
    return last().fullGcs();
  }

  Sample last() {
    return samples.get(samples.size() - 1);
  }

  private DoubleStream measuredRates() {
    return samples.stream().skip(samples.size() / Workload.QUARTERS).mapToDouble(Sample::hitRate);
  }
}
