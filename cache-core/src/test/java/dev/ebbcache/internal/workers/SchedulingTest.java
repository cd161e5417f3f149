package dev.ebbcache.internal.workers;

import static dev.ebbcache.internal.workers.SimulatedPool.TICK;
import static dev.ebbcache.internal.workers.SimulatedPool.WORKER_LIFE;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.internal.workers.SimulatedPool.Source;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How workers are shared. All times are the simulation's. */
class SchedulingTest {
  private static final Duration FOR_EVER = ofDays(1);

  private final SimulatedPool defaults = withDefaults();

  private static SimulatedPool withDefaults() {
    return new SimulatedPool(4, 12);
  }

  static Stream<Arguments> neighbours() {
    return Stream.of(TICK, ofNanos(500_000), ofMillis(5), ofMillis(50), ofMillis(300), FOR_EVER)
        .flatMap(time -> Stream.of(Arguments.of(1, time), Arguments.of(3, time)));
  }

  /** One after the other, so that each takes all that the earlier ones have left. */
  private void addNeighbours(int count, Duration taskTime) {
    for (int i = 0; i < count; i++) {
      defaults.lane(taskTime).flood();
      defaults.run(ofMillis(900));
    }
  }

  @ParameterizedTest
  @MethodSource("neighbours")
  void aTaskStartsSoonWhateverTheNeighboursDo(int count, Duration taskTime) {
    addNeighbours(count, taskTime);
    Source quiet = defaults.lane(TICK);

    // The longer gaps let the spare retire, so that it has to be started again.
    for (int gap : List.of(1, 7, 130, 2_300, 60)) {
      quiet.submit(1);
      defaults.run(ofMillis(gap));
    }

    assertThat(quiet.completed).isEqualTo(5);
    assertThat(quiet.longestWait()).isLessThan(ofMillis(30));
  }

  @ParameterizedTest
  @MethodSource("neighbours")
  void aBusyLaneKeepsHalfItsSpeedWhateverTheNeighboursDo(int count, Duration taskTime) {
    SimulatedPool alone = withDefaults();
    Source undisturbed = alone.lane(ofMillis(1)).flood();
    alone.run(ofMillis(500));
    addNeighbours(count, taskTime);
    Source busy = defaults.lane(ofMillis(1)).flood();
    defaults.run(ofSeconds(1)); // until the spares are there

    busy.started = 0;
    defaults.run(ofMillis(500));

    assertThat(busy.started).isGreaterThanOrEqualTo(undisturbed.started / 2);
    assertThat(defaults.workerCount()).isLessThanOrEqualTo(defaults.pool.scheduler.cap);
  }

  /** Returns how many workers each of the lanes occupies over the next three seconds. */
  private List<Double> occupancy(List<Source> lanes) {
    List<Duration> before = lanes.stream().map(Source::timeTaken).toList();
    defaults.run(ofSeconds(3));
    return IntStream.range(0, lanes.size())
        .mapToObj(i -> lanes.get(i).timeTaken().minus(before.get(i)).toMillis() / 3_000.0)
        .toList();
  }

  @Test
  void lanesThatAreBehindAndComputeShareHalfOfTheProcessorsWhileAnotherIsInUse() {
    List<Source> computing =
        Stream.of(ofMillis(40), ofMillis(40), ofMillis(20))
            .map(time -> defaults.lane(time).computing().flood())
            .toList();
    Source waiting = defaults.lane(ofMillis(40)).flood();
    defaults.run(ofSeconds(1));
    defaults.lane(TICK).steady();
    defaults.run(ofSeconds(1));

    List<Double> parts = occupancy(computing);

    assertThat(parts.get(0) + parts.get(1) + parts.get(2)).isBetween(0.95, 1.05);
    assertThat(parts).as("they take turns").allMatch(part -> part > 0.15);
    assertThat(occupancy(List.of(waiting)).get(0)).as("its share of threads").isGreaterThan(1.9);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void lanesThatNeverRunEmptyAreConfinedThoughNoTaskWaitsLong(int count) {
    List<Source> dear =
        Stream.generate(() -> defaults.lane(TICK.multipliedBy(2)).computing().flood())
            .limit(count)
            .toList();
    Source other = defaults.lane(TICK).computing();
    Runnable tenMillis =
        () -> {
          other.submit(5);
          defaults.run(ofMillis(10));
        };
    IntStream.range(0, 6).forEach(i -> tenMillis.run());

    for (int i = 0; i < 50; i++) {
      tenMillis.run();
      assertThat(dear.stream().mapToInt(lane -> lane.started - lane.completed).sum()).isOne();
    }

    assertThat(dear).allSatisfy(lane -> assertThat(lane.longestWait()).isLessThan(ofMillis(100)));
    assertThat(other.longestWait()).isLessThan(ofMillis(1));
  }

  @Test
  void aLaneThatIsAloneKeepsAllWorkersAsItFallsBehind() {
    Source alone = defaults.lane(ofMillis(1)).computing().flood();

    for (int i = 0; i < 50; i++) {
      defaults.run(ofMillis(10));
      assertThat(alone.started - alone.completed).isEqualTo(4);
    }
  }

  @Test
  void aTaskTooShortToBlockComputesWhateverTheCpuClockSays() {
    Source lane = defaults.lane(ofMillis(1)).flood();
    defaults.run(ofMillis(100));
    assertThat(lane.queue.computes).isFalse();

    defaults.pool.scheduler.judge(lane.queue, /* cpuNanos= */ 0, /* nanos= */ 2_000);

    assertThat(lane.queue.computes).isTrue();
  }

  @Test
  void aLaneThatComputesHasAllWorkersAgainOnceTheOthersAreQuiet() {
    Source computing = defaults.lane(ofMillis(100)).computing().flood();
    Source other = defaults.lane(TICK);
    for (int i = 0; i < 40; i++) {
      other.submit(1);
      defaults.run(ofMillis(50));
    }
    assertThat(computing.started - computing.completed).isOne();

    defaults.run(ofMillis(300));

    assertThat(computing.started - computing.completed).isEqualTo(4);
  }

  @Test
  void aLaneThatComputesButKeepsUpIsNotHeldBack() {
    Source computing = defaults.lane(ofMillis(40)).computing();
    defaults.lane(TICK).steady();
    for (int i = 0; i < 20; i++) {
      computing.submit(2);
      defaults.run(ofMillis(50));
    }

    assertThat(computing.completed).isEqualTo(40);
  }

  @Test
  void withoutSparesLanesGetEqualTimeAndNotEqualTurns() {
    SimulatedPool single = new SimulatedPool(1, 0);
    List<Source> lanes =
        Stream.of(ofMillis(50), ofMillis(5), TICK).map(time -> single.lane(time).flood()).toList();

    single.run(ofSeconds(3));

    assertThat(lanes)
        .allSatisfy(lane -> assertThat(lane.timeTaken()).isCloseTo(ofSeconds(1), ofMillis(60)));
    assertThat(single.hired).isOne();
  }

  @Test
  void timeThatNobodyElseWantedIsNeitherOwedNorSavedUp() {
    SimulatedPool single = new SimulatedPool(1, 0);
    Source early = single.lane(ofMillis(1)).flood();
    Source late = single.lane(ofMillis(1));
    single.run(ofSeconds(2));

    early.started = 0;
    late.flood();
    single.run(ofMillis(100));

    assertThat(List.of(early.started, late.started)).allMatch(count -> count >= 45);
  }

  @Test
  void aLaneThatHungSitsOutForASecondAtTheMost() {
    SimulatedPool single = new SimulatedPool(1, 0);
    Source hung = single.lane(ofSeconds(3)).submit(2);
    single.lane(ofMillis(1)).flood();

    single.run(ofMillis(3_900));
    assertThat(hung.started).isOne();
    single.run(ofMillis(200));
    assertThat(hung.started).isEqualTo(2);
  }

  @Test
  void aLaneGetsMoreThanTheCoreWorkersOnlyForStalledTasks() {
    Source slow = defaults.lane(ofMillis(150)).flood();
    defaults.run(ofSeconds(1));
    assertThat(defaults.hired).isEqualTo(4);

    slow.taskTime = FOR_EVER;
    defaults.run(ofSeconds(2));
    assertThat(slow.started - slow.completed).as("all but the reserve").isEqualTo(10);
  }

  @Test
  void aShortBurstOverManyLanesNeedsNoSpare() {
    defaults.lane(TICK).submit(1);
    defaults.run(ofMillis(1));
    for (int i = 0; i < 500; i++) {
      defaults.lane(TICK).submit(1);
    }

    defaults.run(ofMillis(200));

    assertThat(defaults.pool.completedCount()).isEqualTo(501);
    assertThat(defaults.hired).isEqualTo(4);
  }

  @Test
  void sparesRetireAndUsedWorkersAreReplacedOnceAndThenAllIsQuiet() {
    defaults.lane(ofMillis(100)).submit(4);
    defaults.run(ofMillis(1));
    defaults.lane(TICK).submit(1);
    defaults.run(ofMillis(50));
    assertThat(defaults.workerCount()).isEqualTo(5);

    defaults.run(ofSeconds(3));
    assertThat(defaults.workerCount()).isEqualTo(4);
    assertThat(defaults.hired).isEqualTo(5);

    defaults.run(ofSeconds(3));
    assertThat(defaults.hired).isEqualTo(5 + 4);
    int rounds = defaults.rounds;
    defaults.run(WORKER_LIFE.multipliedBy(2));
    assertThat(defaults.rounds).isEqualTo(rounds);
    assertThat(defaults.workerCount()).isEqualTo(4);
  }

  @Test
  void aWorkerThatIsNeverIdleIsReplacedTooAndTasksStayOneAtATime() {
    SimulatedPool single = new SimulatedPool(1, 0);
    Source one = single.lane(ofMillis(100)).flood();
    Source other = single.lane(ofMillis(100)).flood();

    single.run(WORKER_LIFE.plusMillis(950));

    assertThat(single.hired).isEqualTo(2);
    assertThat(single.workerCount()).isOne();
    assertThat(one.started + other.started).isEqualTo(60);
  }
}
