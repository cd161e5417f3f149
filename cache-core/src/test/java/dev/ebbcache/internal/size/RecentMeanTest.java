package dev.ebbcache.internal.size;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;

class RecentMeanTest {
  private static final int SAMPLE = 1_000;

  private final SplittableRandom random = new SplittableRandom(1);
  private final RecentMean recent = new RecentMean();

  private double sample(DoubleSupplier sizes) {
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < SAMPLE; i++) {
      double size = sizes.getAsDouble();
      sum += size;
      squares += size * size;
    }
    double mean = sum / SAMPLE;
    return recent.add(new RecentMean.Summary(SAMPLE, mean, squares / SAMPLE - mean * mean));
  }

  @Test
  void staysSteadyWhenOneEntryInFiveHundredHasMostOfTheBytes() {
    for (int i = 0; i < 500; i++) {
      double mean = sample(() -> random.nextInt(500) == 0 ? 1_000_000 : 200);
      if (i >= 48) {
        assertThat(mean).isCloseTo(2_200, withinPercentage(30));
      }
    }
  }

  @Test
  void forgetsALongHistoryAtTheFirstSampleThatContradictsIt() {
    for (int i = 0; i < 100; i++) {
      sample(() -> random.nextDouble(2_000));
    }

    assertThat(sample(() -> random.nextDouble(3_000))).isCloseTo(1_500, withinPercentage(5));
    assertThat(sample(() -> random.nextDouble(200))).isCloseTo(100, withinPercentage(5));
  }
}
