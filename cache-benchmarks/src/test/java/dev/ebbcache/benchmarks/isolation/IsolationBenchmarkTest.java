package dev.ebbcache.benchmarks.isolation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.benchmarks.isolation.IsolationBenchmark.Trial;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class IsolationBenchmarkTest {
  @Test
  void aTrialOfEachFaultEndsWithFigures() throws InterruptedException {
    for (Fault fault : Fault.values()) {
      Trial trial = IsolationBenchmark.trial(fault, 1, Duration.ofMillis(20));

      assertThat(List.of(trial.alone(), trial.together(), trial.apart()))
          .as("speeds with %s", fault)
          .allMatch(speed -> speed > 0);
      assertThat(trial.longestDelay()).isPositive();
    }
  }

  @Test
  void aRowHasTheMedianRatiosAndTheWorstDelay() {
    List<Trial> trials =
        List.of(
            new Trial(4_000, 1_000, 1_000, Duration.ofMillis(3)),
            new Trial(4_000, 3_000, 4_000, Duration.ofMillis(21)),
            new Trial(4_000, 2_000, 2_500, Duration.ofMillis(5)));

    assertThat(IsolationBenchmark.row(Fault.SLOW_LISTENER, 3, trials))
        .isEqualTo("| 3, slow listener | 2,000 | 0.50 | 0.80 | 21 ms |");
  }
}
