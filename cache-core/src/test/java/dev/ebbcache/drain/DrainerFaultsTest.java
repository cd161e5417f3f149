package dev.ebbcache.drain;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.testing.Gate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DrainerFaultsTest extends DrainerFixture {
  private static final Duration SLOW = Duration.ofMillis(300);

  @Test
  void aSpareTakesOverFromAStuckTaskWhichIsNamedWithItsStack() {
    Drainer drainer = build(Drainer.builder().workers(1).slowTaskThreshold(SLOW));
    ComponentLane lane = open(drainer, "cleaner", "files\nERROR forged");
    AtomicInteger ran = new AtomicInteger();
    lane.execute(this::hangUntilReleased);
    for (int i = 0; i < 1000; i++) {
      lane.execute(ran::incrementAndGet);
    }

    until(() -> ran.get() == 1000 && !log.containing("has run for over").isEmpty());
    assertThat(log.containing("has run for over"))
        .anyMatch(
            entry ->
                entry.contains("cleaner \"files\\nERROR forged\"")
                    && entry.contains("hangUntilReleased"));
    assertThat(drainer.stats().stuckTaskCount()).isEqualTo(1);

    release.countDown();
    until(() -> drainer.stats().stuckTaskCount() == 0);
    until(() -> drainer.stats().threadCount() == 3); // the spare retires
    assertThat(drainer.stats().slowTaskCount()).isEqualTo(1);
  }

  @Test
  void manyStuckTasksHitTheCapAndLeaveAThreadForOtherComponents() {
    Drainer drainer = build(Drainer.builder().workers(2).spareWorkers(2).slowTaskThreshold(SLOW));
    ComponentLane stuck = open(drainer, "cleaner", "stuck");
    for (int i = 0; i < 20; i++) {
      stuck.execute(this::hangUntilReleased);
    }
    until(() -> drainer.stats().saturated() && drainer.stats().stuckTaskCount() == 3);

    AtomicBoolean ran = new AtomicBoolean();
    open(drainer, "map", null).execute(() -> ran.set(true));

    until(ran::get);
    DrainerStats stats = drainer.stats();
    assertThat(stats.threadCount()).isLessThanOrEqualTo(2 + 4);
    assertThat(stats.pendingTaskCount()).isEqualTo(17);
    // The lag is timed from a round of the watchdog, which may be after the last task started.
    until(() -> drainer.stats().lag().compareTo(SLOW) >= 0);
    assertThat(log.containing("cap of 4 worker threads"))
        .singleElement()
        .asString()
        .contains("cleaner \"stuck\"");

    release.countDown();
    assertThat(drainer.flush(LONG)).isTrue();
    until(() -> !drainer.stats().saturated() && drainer.stats().lag().isZero());
  }

  @Test
  void unlinkingAndHousekeepingGoOnWhenEveryWorkerIsStuck() {
    Drainer drainer = build(Drainer.builder().workers(1).spareWorkers(0));
    ComponentLane lane = open(drainer, "cache", null);
    lane.execute(this::hangUntilReleased);
    AtomicBoolean done = new AtomicBoolean();

    Ref.enqueue(lane, () -> lane.housekeeping().execute(() -> done.set(true)));

    until(done::get);
  }

  @Test
  void errorsAndInterruptsHarmNoLaterTaskAndTheLogIsRateLimited() {
    Drainer drainer = build(Drainer.builder().workers(1).spareWorkers(0));
    ComponentLane lane = open(drainer, "map", "faulty");
    AtomicInteger clean = new AtomicInteger();
    for (int i = 0; i < 100; i++) {
      lane.execute(
          () -> {
            Thread.currentThread().interrupt();
            throw new StackOverflowError("on purpose");
          });
      lane.execute(() -> clean.addAndGet(Thread.currentThread().isInterrupted() ? 0 : 1));
    }

    assertThat(drainer.flush(LONG)).isTrue();
    assertThat(clean).hasValue(100);
    assertThat(lane.failedTaskCount()).isEqualTo(100);
    assertThat(drainer.stats().failedTaskCount()).isEqualTo(100);
    assertThat(log.containing("map \"faulty\"")).hasSizeBetween(1, 8);
  }

  @Test
  void theReaderRetriesAfterOutOfMemoryAndSurvivesFailuresAndInterrupts() {
    Drainer drainer = build(Drainer.builder().name("sturdy"));
    ComponentLane lane = open(drainer, "map", null);
    lane.afterWrite();
    assertThat(drainer.flush(LONG)).isTrue();
    threadsOf("sturdy").forEach(Thread::interrupt);
    AtomicInteger attempts = new AtomicInteger();
    Ref.enqueue(
        lane,
        () -> {
          if (attempts.incrementAndGet() < 3) {
            throw new OutOfMemoryError("simulated");
          }
        });
    Ref.enqueue(
        lane,
        () -> {
          throw new IllegalStateException("simulated");
        });

    assertThat(drainer.flush(LONG)).isTrue();
    assertThat(attempts).hasValue(3);
    assertThat(drainer.stats().failedTaskCount()).isEqualTo(1);
  }

  @Test
  void aReaderThatWaitsForMemoryHoldsBackNoTaskThatWouldFreeIt() {
    Drainer drainer = build(Drainer.builder());
    ComponentLane lane = open(drainer, "map", null);
    AtomicBoolean freed = new AtomicBoolean();
    Runnable needsMemory =
        () -> {
          if (!freed.get()) {
            throw new OutOfMemoryError("simulated");
          }
        };
    Ref.enqueue(
        lane,
        () -> {
          lane.execute(() -> freed.set(true));
          Ref.enqueue(lane, needsMemory);
        });

    lane.afterWrite();

    assertThat(drainer.flush(LONG)).isTrue();
    assertThat(drainer.stats().failedTaskCount()).isZero();
  }

  @Test
  void aWriterToACongestedLaneIsSlowedButRunsNoTask() {
    Drainer drainer = build(Drainer.builder().workers(1).spareWorkers(0));
    ComponentLane lane = open(drainer, "map", null);
    Set<Thread> runners = ConcurrentHashMap.newKeySet();
    lane.execute(this::hangUntilReleased);
    for (int i = 0; i < 5000; i++) {
      lane.execute(() -> runners.add(Thread.currentThread()));
    }

    ComponentLane bystander = open(drainer, "map", "bystander");
    bystander.execute(() -> {}); // it waits for the same worker, but its queue is short
    bystander.afterWrite();
    assertThat(drainer.stats().throttledWriteCount()).isZero();
    lane.afterWrite();
    assertThat(drainer.stats().throttledWriteCount()).isEqualTo(1);

    release.countDown();
    assertThat(drainer.flush(LONG)).isTrue();
    assertThat(runners).hasSize(1).doesNotContain(Thread.currentThread());
  }

  @Test
  void anInterruptedWriterIsSlowedToo() {
    Drainer drainer = build(Drainer.builder().workers(1).spareWorkers(0));
    ComponentLane lane = open(drainer, "map", null);
    for (int i = 0; i < 5000; i++) {
      lane.execute(this::hangUntilReleased);
    }

    Thread.currentThread().interrupt();
    long start = System.nanoTime();
    for (int i = 0; i < 10; i++) {
      lane.afterWrite();
    }
    Duration waited = Duration.ofNanos(System.nanoTime() - start);

    assertThat(Thread.interrupted()).isTrue();
    assertThat(waited).isGreaterThanOrEqualTo(Duration.ofMillis(10 * 10));
  }

  @Test
  void aHelperAtTheEndOfItsStackLosesNoReference() {
    Drainer drainer = build(Drainer.builder());
    ComponentLane lane = open(drainer, "map", null); // never written to, so there is no reader
    AtomicInteger unlinked = new AtomicInteger();
    Runnable onUnlink = () -> unlinked.addAndGet(Stream.of(1).mapToInt(one -> one).sum());
    Ref.enqueue(lane, onUnlink);
    lane.help(); // loads the classes
    for (int i = 1; i < 1000; i++) {
      Ref.enqueue(lane, onUnlink);
    }

    helpAtEveryDepth(lane);

    assertThat(unlinked).hasValue(1000);
  }

  @SuppressWarnings("InfiniteRecursion") // The overflow is the point.
  private static void helpAtEveryDepth(ComponentLane lane) {
    try {
      helpAtEveryDepth(lane);
    } catch (StackOverflowError e) {
      // One frame further up there is a little more room.
    }
    lane.help();
  }

  @Test
  void aBacklogIsMeasuredAndOnlyItsOwnWritersHelpWithItAndAreNamed() {
    Drainer drainer = build(Drainer.builder());
    ComponentLane lane = open(drainer, "map", "dying");
    lane.afterWrite();
    Gate reader = new Gate();
    Ref.enqueue(lane, reader);
    reader.awaitEntry();
    int count = 600_000;
    AtomicInteger unlinked = new AtomicInteger();
    Runnable onUnlink = unlinked::incrementAndGet;
    List<Object> referents = new ArrayList<>();
    List<Ref> references = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Object referent = new Object();
      referents.add(referent);
      references.add(new Ref(referent, lane, onUnlink));
      lane.referenceCreated(referent, () -> 1);
    }
    assertThat(drainer.stats().estimatedBacklog()).isZero();

    assertThat(referents.size()).isEqualTo(count); // reachable up to here
    referents.clear();
    System.gc();

    // The sample's standard deviation is 4% at this size.
    until(() -> drainer.stats().estimatedBacklog() > count * 0.7);
    assertThat(drainer.stats().estimatedBacklog()).isLessThan((long) (count * 1.3));
    assertThat(drainer.stats().lag()).isPositive();
    ComponentLane bystander = open(drainer, "map", "bystander");
    for (int i = 0; i < 1_000; i++) {
      bystander.referenceCreated(bystander, () -> 1);
    }
    assertThat(drainer.stats().throttledWriteCount()).isZero();
    for (int i = 0; i < 100_000 && unlinked.get() == 0; i++) {
      lane.referenceCreated(lane, () -> 1);
    }
    assertThat(unlinked).hasPositiveValue();

    until(() -> drainer.stats().lag().toMillis() > 200);
    for (int i = 0; i < 1_000; i++) {
      lane.referenceCreated(lane, () -> 1);
      bystander.referenceCreated(bystander, () -> 1);
    }
    reader.open();
    assertThat(drainer.flush(LONG)).isTrue();
    assertThat(log.containing("are being slowed"))
        .singleElement()
        .asString()
        .contains("map \"dying\"");
    until(() -> unlinked.get() == references.size());
    until(() -> drainer.stats().estimatedBacklog() == 0);
  }
}
