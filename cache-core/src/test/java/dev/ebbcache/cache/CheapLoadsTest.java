package dev.ebbcache.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.internal.law.Demand;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheapLoadsTest {
  @ParameterizedTest
  @CsvSource({"100, 0, , true", "2000, 0, , false", "100, 30, , false", "100, 0, PT1S, false"})
  void onlyQuickLoadsOfLateAreCheap(long nanos, int puts, Duration missCost, boolean cheap) {
    SoftCacheCounters counters = new SoftCacheCounters(false, new Demand(missCost));
    CheapLoads loads = new CheapLoads(counters);
    counters.loaded(true, 1_000_000);
    assertThat(loads.getAsBoolean()).isFalse();

    for (int i = 0; i < 10 + puts; i++) {
      if (i < 10) {
        counters.loaded(true, nanos);
      }
      counters.stored(1, false);
    }

    assertThat(loads.getAsBoolean()).isEqualTo(cheap);
  }
}
