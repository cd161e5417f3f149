package dev.ebbcache.internal.monitor;

import static dev.ebbcache.internal.monitor.UsageCurve.LONGEST_DELAY_NANOS;
import static dev.ebbcache.internal.monitor.UsageCurve.SHORTEST_DELAY_NANOS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.internal.monitor.HeapReading.Kind;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class UsageCurveTest {
  private final UsageCurve curve = new UsageCurve(1000);
  private final List<HeapReading> readings = new ArrayList<>();

  @Test
  void growthAloneGivesNoReading() {
    timed(100, 200, 900, 900);
    assertThat(readings).isEmpty();
  }

  @Test
  void aPauseThatClearsTheSentinelIsReadAtOnceAndOnce() {
    timed(500);
    cleared(200);
    assertThat(readings).map(HeapReading::used).containsExactly(200L);
    timed(210, 220);
    assertThat(readings).hasSize(1);
  }

  @Test
  void aPauseThatTenuresTheSentinelIsReadFromTheFall() {
    timed(500, 210, 230, 250);
    assertThat(readings).map(HeapReading::used).containsExactly(210L);
  }

  @Test
  void aConcurrentCycleIsReadWhenItHasFreedAllAndNotAtItsPeak() {
    for (int cycle = 0; cycle < 2; cycle++) {
      timed(880);
      cleared(900);
      timed(905, 700, 400, 300, 310);
    }
    assertThat(readings).map(HeapReading::used).containsExactly(300L, 300L);
  }

  @Test
  void collectionsThatFreeNothingAreStillRead() {
    cleared(100, 200, 300, 400);
    assertThat(readings).map(HeapReading::used).containsExactly(200L, 400L);
  }

  @Test
  void theKindFollowsFromTheReadingBefore() {
    for (long trough : new long[] {500, 490, 300, 1100, 1100}) {
      timed(1400);
      cleared(trough);
    }
    assertThat(readings)
        .map(HeapReading::kind)
        .containsExactly(Kind.YOUNG, Kind.YOUNG, Kind.MIXED, Kind.YOUNG, Kind.CYCLE);
  }

  @Test
  void looksAreRareWhenIdleAndFrequentWhenBusy() {
    timed(0, 0, 0, 0, 0, 0, 0, 0);
    assertThat(curve.delayNanos()).isEqualTo(LONGEST_DELAY_NANOS);
    timed(200);
    assertThat(curve.delayNanos()).isEqualTo(LONGEST_DELAY_NANOS / 10);
    cleared(210);
    assertThat(curve.delayNanos()).isEqualTo(SHORTEST_DELAY_NANOS);
  }

  private void timed(long... uses) {
    look(false, uses);
  }

  private void cleared(long... uses) {
    look(true, uses);
  }

  private void look(boolean sentinelCleared, long... uses) {
    for (long used : uses) {
      HeapReading reading = curve.look(used, sentinelCleared, 0);
      if (reading != null) {
        readings.add(reading);
      }
    }
  }
}
