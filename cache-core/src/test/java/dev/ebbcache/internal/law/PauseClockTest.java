package dev.ebbcache.internal.law;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PauseClockTest {
  private static final long MS = 1_000_000;

  private long paused = 500 * MS;
  private final PauseClock clock = new PauseClock(() -> paused, 0);
  private final Demand demand = new Demand(null);
  private final Worth worth = new Worth(demand);

  private double costOfLoad(long startMillis, long endMillis) {
    worth.discount(clock);
    demand.loaded(startMillis * MS, endMillis * MS, 1);
    worth.update(new Worth.Activity(0, 1, 0, 0, true, 1, 100), 1);
    return worth.missNanos() / MS;
  }

  @Test
  void pausesInsideALoadAreNotItsCostWhetherNotedOrNot() {
    paused += 30 * MS;
    clock.note(50 * MS);
    paused += 20 * MS;

    assertThat(costOfLoad(10, 100)).isEqualTo(40);
  }

  @Test
  void aPauseBeforeALoadIsNotTakenOffIt() {
    paused += 3 * MS;
    clock.note(5 * MS);

    assertThat(costOfLoad(10, 100)).isEqualTo(90);
  }

  @Test
  void norIsALongerOneThatHasNotBeenNotedYet() {
    paused += 30 * MS;

    assertThat(costOfLoad(31, 33)).isEqualTo(2);
  }
}
