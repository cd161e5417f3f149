package dev.ebbcache.internal.drain;

import static dev.ebbcache.internal.drain.BacklogGauge.SAMPLING;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.ref.ReferenceQueue;
import org.junit.jupiter.api.Test;

class BacklogGaugeTest {
  @Test
  void probesThatArriveFirstDoNotHideTheReferencesBehindThem() throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    BacklogGauge gauge = new BacklogGauge(queue, 0);
    for (int i = 0; i < 20; i++) {
      gauge.sample(new Object());
    }
    System.gc();
    for (int i = 0; i < 20; i++) {
      ((Reclaimable) queue.remove(30_000)).unlink();
    }
    assertThat(gauge.estimate()).isEqualTo(20 * SAMPLING);
    assertThat(gauge.isBehind()).isTrue();

    for (int i = 0; i < 15 * SAMPLING; i++) {
      gauge.onReferenceTaken();
    }
    assertThat(gauge.estimate()).isEqualTo(5 * SAMPLING);

    gauge.onQueueEmpty();
    assertThat(gauge.estimate()).isZero();
  }
}
