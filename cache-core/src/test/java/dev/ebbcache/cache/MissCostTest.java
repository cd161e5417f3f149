package dev.ebbcache.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.internal.law.Demand;
import dev.ebbcache.internal.law.Worth;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Which of a cache's calls are timed as the cost of a miss. */
class MissCostTest extends SoftCacheFixture {
  private static final int SAMPLED_KEY =
      IntStream.iterate(0, i -> i + 1).filter(i -> Demand.level(i) > 10).findFirst().orElseThrow();

  private final ManualCache<Integer, String> cache = build(builder());
  private final Worth worth = new Worth(cache.table.demand);

  @Test
  void aPutAfterALoadLeavesTheCostAlone() {
    for (int round = 0; round < 300; round++) {
      cache.get(SAMPLED_KEY, key -> "loaded");
      double ofLoads = missNanos();

      cache.put(SAMPLED_KEY, "changed");

      assertThat(missNanos()).isCloseTo(ofLoads, withinPercentage(0.001));
      cache.invalidate(SAMPLED_KEY);
    }
  }

  @Test
  void aPutAfterALoadThatFoundNothingAnswersTheMiss() {
    assertThat(missNanos()).isNaN();
    cache.get(SAMPLED_KEY, key -> null);

    cache.put(SAMPLED_KEY, "made");

    assertThat(missNanos()).isNotNaN();
  }

  private double missNanos() {
    worth.update(new Worth.Activity(0, 1, 0, 0, true, 1, 1_000), 1);
    return worth.missNanos();
  }
}
