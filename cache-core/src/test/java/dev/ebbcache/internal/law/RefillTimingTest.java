package dev.ebbcache.internal.law;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The time from a miss to its put, when one of the two finds the sampler taken. */
class RefillTimingTest {
  private static final long MS = 1_000_000;

  /** A hash that stays in the sample when that is halved. */
  private static final int KEY =
      IntStream.range(0, 100_000).filter(hash -> Demand.level(hash) > 8).findFirst().orElseThrow();

  private long now = MS;
  private Runnable atNextReading;
  private final Demand demand = new Demand(null, this::readClock);
  private final Worth worth = new Worth(demand);

  @BeforeEach
  void startSampling() {
    update();
  }

  @Test
  void aPutStillAnswersItsMiss() {
    demand.missed(KEY);
    now += 3 * MS;
    whileTheSamplerIsTaken(() -> demand.put(KEY));
    now += 5_000 * MS;
    demand.put(KEY);

    update();
    assertThat(worth.missNanos()).isEqualTo(3.0 * MS);
  }

  @Test
  void aMissStillReplacesAnOlderOne() {
    demand.missed(KEY);
    now += 5_000 * MS;
    whileTheSamplerIsTaken(() -> demand.missed(KEY));
    now += 3 * MS;
    demand.put(KEY);

    update();
    assertThat(worth.missNanos()).isEqualTo(3.0 * MS);
  }

  /** The hit that finds the sampler's log full reads the clock during its turn. */
  private void whileTheSamplerIsTaken(Runnable call) {
    atNextReading = call;
    for (int hash = 0; atNextReading != null && hash < 1_000_000; hash++) {
      demand.hit(hash);
    }
    assertThat(atNextReading).as("the call that waits for a compaction").isNull();
  }

  private long readClock() {
    Runnable call = atNextReading;
    atNextReading = null;
    if (call != null) {
      call.run();
    }
    return now;
  }

  private void update() {
    worth.update(new Worth.Activity(0, 1, 0, 0, true, 1, 100), 1);
  }
}
