package dev.ebbcache.drain;

import static dev.ebbcache.drain.BacklogGauge.SAMPLING;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.internal.drain.Reclaimable;
import java.lang.ref.ReferenceQueue;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class BacklogGaugeTest extends DrainerFixture {
  private final Drainer drainer = build(Drainer.builder());
  private final ComponentLane lane = open(drainer, "map", "dying");
  private final ComponentLane bystander = open(drainer, "map", "living");

  @Test
  void samplesThatArriveFirstDoNotHideTheReferencesBehindThem() throws InterruptedException {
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
  void aLaneWithASmallPartInTheBacklogIsSpared() {
    BacklogGauge gauge = new BacklogGauge(new ReferenceQueue<>(), 0);
    lose(gauge, Map.of(lane, 40, bystander, 4));

    assertThat(gauge.isBehindWith(lane)).isTrue();
    assertThat(gauge.isBehindWith(bystander)).isFalse();
  }

  @Test
  void manyLanesWithEqualPartsAreAllCauses() {
    BacklogGauge gauge = new BacklogGauge(new ReferenceQueue<>(), 0);
    Map<ComponentLane, Integer> parts = new HashMap<>();
    for (int i = 0; i < 30; i++) {
      parts.put(open(drainer, "map", null), 1);
    }
    lose(gauge, parts);

    assertThat(parts.keySet()).allMatch(gauge::isBehindWith);
  }

  @Test
  void theBlameMovesWithinABacklogThatNeverEnds() throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    BacklogGauge gauge = new BacklogGauge(queue, 0);
    for (ComponentLane cause : List.of(bystander, lane)) {
      int count = cause == lane ? 20 : 200;
      lose(gauge, Map.of(cause, count));
      for (int i = 0; i < count; i++) {
        ((Reclaimable) queue.remove(30_000)).unlink();
      }
    }
    for (int i = 0; i < 199 * SAMPLING; i++) {
      gauge.onReferenceTaken();
    }

    assertThat(gauge.isBehindWith(lane)).isTrue();
    assertThat(gauge.isBehindWith(bystander)).isFalse();
  }

  /** Has so many samples of each lane cleared, and counted as overdue. */
  private static void lose(BacklogGauge gauge, Map<ComponentLane, Integer> samples) {
    long expected = gauge.estimate();
    for (Map.Entry<ComponentLane, Integer> part : samples.entrySet()) {
      for (int i = 0; i < part.getValue(); i++) {
        gauge.sample(new Object(), part.getKey());
        expected += SAMPLING;
      }
    }
    System.gc();
    long all = expected;
    until(
        () -> {
          gauge.refresh();
          return gauge.estimate() == all;
        });
  }

  @Test
  void aLaneIsNotBlamedForTheNextBacklog() throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    BacklogGauge gauge = new BacklogGauge(queue, 0);
    for (ComponentLane cause : List.of(bystander, lane)) {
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
