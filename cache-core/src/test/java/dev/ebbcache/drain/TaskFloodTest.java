package dev.ebbcache.drain;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The reader's batches and the workers' rests, which only a flood of tiny tasks brings about. */
class TaskFloodTest extends DrainerFixture {
  @Test
  void theReadersTasksReachTheirOwnLanesInOrderBeforeAFlushEnds() {
    Drainer drainer = build(Drainer.builder().workers(1).spareWorkers(0));
    ComponentLane counted = open(drainer, "map", "counted");
    ComponentLane failing = open(drainer, "map", "failing");
    AtomicInteger submitted = new AtomicInteger();
    List<Integer> order = new ArrayList<>();
    for (int i = 0; i < 1_000; i++) {
      Ref.enqueue(
          counted,
          () -> {
            int number = submitted.getAndIncrement();
            counted.execute(() -> order.add(number));
            if (number % 300 == 0) {
              failing.execute(
                  () -> {
                    throw new IllegalStateException("simulated");
                  });
            }
          });
    }

    counted.afterWrite();

    assertThat(drainer.flush(LONG)).isTrue();
    assertThat(order).isEqualTo(IntStream.range(0, 1_000).boxed().toList());
    assertThat(counted.failedTaskCount()).isZero();
    assertThat(failing.failedTaskCount()).isEqualTo(4);
    assertThat(drainer.stats().pendingTaskCount()).isZero();
  }

  @Test
  void restingWorkersComeBackWhenTheOthersBlock() {
    Drainer drainer = build(Drainer.builder().workers(4).spareWorkers(0));
    ComponentLane lane = open(drainer, "map", null);
    AtomicInteger done = new AtomicInteger();
    Runnable tiny = done::incrementAndGet;
    for (int i = 1; i <= 400_000; i++) {
      lane.execute(tiny);
      if (i % 100_000 == 99_000 && i < 300_000) {
        lane.execute(this::hangUntilReleased);
      }
    }

    until(() -> done.get() == 400_000);
  }
}
