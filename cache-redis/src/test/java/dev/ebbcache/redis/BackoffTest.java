package dev.ebbcache.redis;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BackoffTest {
  private final Backoff backoff = new Backoff();

  @Test
  void pausesDoubleUpToFiveSeconds() {
    for (long millis : new long[] {0, 100, 200, 400, 800, 1_600, 3_200, 5_000, 5_000}) {
      assertThat(NANOSECONDS.toMillis(backoff.nextNanos())).isBetween(millis / 2, millis);
    }
  }

  @Test
  void onlyAConnectionThatLastedStartsItAfresh() {
    assertThat(backoff.nextNanos()).isZero();
    backoff.connectionLasted(Backoff.LONGEST_NANOS - 1);
    assertThat(backoff.nextNanos()).isPositive();
    backoff.connectionLasted(Backoff.LONGEST_NANOS);
    assertThat(backoff.nextNanos()).isZero();
  }
}
