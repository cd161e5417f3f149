package dev.ebbcache.internal.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class LogThrottleTest {
  @Test
  void afterTheBurstOneLineAnIntervalPassesAndTellsHowManyWereDropped() {
    LogThrottle throttle = new LogThrottle(2);
    long now = System.nanoTime();
    assertThat(throttle.acquire(now)).isZero();
    assertThat(throttle.acquire(now)).isZero();
    assertThat(throttle.acquire(now)).isEqualTo(-1);
    assertThat(throttle.acquire(now)).isEqualTo(-1);

    long later = now + TimeUnit.SECONDS.toNanos(10);
    assertThat(throttle.acquire(later)).isEqualTo(2);
    assertThat(throttle.acquire(later)).isEqualTo(-1);
  }
}
