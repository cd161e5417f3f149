package dev.ebbcache.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RatiosTest {
  @Test
  void comparesWithinACaseAndCountsNoLimitAsAPeer() {
    Ratios ratios = new Ratios();
    ratios.add("read", "guava", 10);
    ratios.add("read", "EBB", 80);
    ratios.add("read", "limitStrong", 100);
    ratios.add("read", "caffeine", 40);
    ratios.add("write", "guava", 1000);

    assertThat(ratios.report().lines().map(String::strip))
        .endsWith("read", "0.80x  limitStrong", "2.00x  caffeine (best peer)", "8.00x  guava");
  }

  @Test
  void reportsTheMedianOfEachRoundsOwnRatio() {
    Ratios ratios = new Ratios();
    double[][] rounds = {{100, 50}, {30, 10}, {10, 10}, {400, 100}, {90, 10}};
    for (double[] round : rounds) {
      ratios.add("read", "ebb", round[0]);
      ratios.add("read", "guava", round[1]);
    }

    assertThat(ratios.report().lines().map(String::strip))
        .endsWith("3.00x  guava (best peer), middle half of 5 rounds 2.00 to 4.00");
  }
}
