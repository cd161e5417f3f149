package dev.ebbcache.internal.drain;

import static dev.ebbcache.internal.drain.BacklogGauge.SAMPLING;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.ref.ReferenceQueue;
import java.util.List;
import org.junit.jupiter.api.Test;

class BacklogGaugeTest {
  private final TaskQueue lane = new TaskQueue(new FailureLog("map", "dying", null));
  private final TaskQueue bystander = new TaskQueue(new FailureLog("map", "living", null));

  @Test
  void probesThatArriveFirstDoNotHideTheReferencesBehindThem() throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    BacklogGauge gauge = new BacklogGauge(queue, 0);
    for (int i = 0; i < 20; i++) {
      gauge.sample(new Object(), lane);
      gauge.sample(BacklogGaugeTest.class, bystander);
    }
    System.gc();
    for (int i = 0; i < 20; i++) {
      ((Reclaimable) queue.remove(30_000)).unlink();
    }
    assertThat(gauge.estimate()).isEqualTo(20 * SAMPLING);
    assertThat(gauge.isBehindWith(lane)).isTrue();
    assertThat(gauge.isBehindWith(bystander)).isFalse();

    for (int i = 0; i < 15 * SAMPLING; i++) {
      gauge.onReferenceTaken();
    }
    assertThat(gauge.estimate()).isEqualTo(5 * SAMPLING);

    gauge.onQueueEmpty();
    assertThat(gauge.estimate()).isZero();
  }

  @Test
  void aLaneWithASmallPartInTheBacklogIsSpared() throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    BacklogGauge gauge = new BacklogGauge(queue, 0);
    for (int i = 0; i < 44; i++) {
      gauge.sample(new Object(), i < 40 ? lane : bystander);
    }
    System.gc();
    for (int i = 0; i < 44; i++) {
      ((Reclaimable) queue.remove(30_000)).unlink();
    }

    assertThat(gauge.isBehindWith(lane)).isTrue();
    assertThat(gauge.isBehindWith(bystander)).isFalse();
  }

  @Test
  void aLaneIsNotBlamedForTheNextBacklog() throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    BacklogGauge gauge = new BacklogGauge(queue, 0);
    for (TaskQueue cause : List.of(bystander, lane)) {
      gauge.onQueueEmpty();
      for (int i = 0; i < 20; i++) {
        gauge.sample(new Object(), cause);
      }
      System.gc();
      for (int i = 0; i < 20; i++) {
        ((Reclaimable) queue.remove(30_000)).unlink();
      }
      assertThat(gauge.isBehindWith(cause)).isTrue();
    }

    assertThat(gauge.isBehindWith(bystander)).isFalse();
  }
}
