package dev.ebbcache.drain;

import static dev.ebbcache.testing.Waiting.until;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** What else may happen while a drainer closes. */
class DrainerCloseRacesTest extends DrainerFixture {
  private static final Duration IMPATIENT = Duration.ofMillis(50);
  private static final Duration PATIENT = Duration.ofSeconds(1);

  /** One of these is within the patience, and two are not. */
  private static final Duration STEP = Duration.ofMillis(600);

  private final Drainer.Builder oneWorker = Drainer.builder().workers(1).spareWorkers(0);
  private final CloseClock clock = new CloseClock();

  @Test
  void aFlushIsFalseIfCloseLeavesTasksUndone() throws Exception {
    Drainer drainer = build(oneWorker.slowTaskThreshold(IMPATIENT));
    ComponentLane lane = open(drainer, "map", null);
    lane.housekeeping().execute(this::hangUntilInterrupted);
    lane.execute(this::hangUntilInterrupted);
    lane.execute(() -> {});
    until(() -> lane.pendingTaskCount() == 1);
    Call<Boolean> flush = Call.blocked(() -> drainer.flush(ChronoUnit.FOREVER.getDuration()));

    drainer.close();

    assertThat(lane.pendingTaskCount()).isOne();
    assertThat(flush.result()).isFalse();
  }

  @Test
  void aFlushThatWaitsForTheReaderEndsWithTheDrainer() throws Exception {
    Drainer drainer = build(oneWorker.slowTaskThreshold(IMPATIENT));
    ComponentLane lane = open(drainer, "map", null);
    CountDownLatch readerHeld = new CountDownLatch(1);
    lane.afterWrite();
    Ref.enqueue(
        lane,
        () -> {
          readerHeld.countDown();
          hangUntilInterrupted();
        });
    until(() -> readerHeld.getCount() == 0);
    Call<Boolean> flush = Call.blocked(() -> drainer.flush(ChronoUnit.FOREVER.getDuration()));

    drainer.close();

    assertThat(flush.result()).isFalse();
  }

  @Test
  void anInterruptDuringCloseAbandonsNoWork() throws Exception {
    Drainer drainer = build(oneWorker);
    ComponentLane lane = open(drainer, "map", null);
    AtomicInteger ran = new AtomicInteger();
    lane.execute(this::hangUntilReleased);
    lane.execute(ran::incrementAndGet);
    Call<Boolean> close =
        Call.blocked(
            () -> {
              drainer.close();
              return Thread.interrupted();
            });

    close.thread().interrupt();
    until(() -> !close.thread().isInterrupted()); // close has seen the interrupt
    release.countDown();

    assertThat(close.result()).as("interrupt status").isTrue();
    assertThat(ran).hasValue(1);
  }

  /** Each task adds two, as a writer might, so the number of unfinished tasks only ever rises. */
  @Test
  void closeRunsAllThatWasDueForAsLongAsItKeepsEnding() {
    Drainer drainer = clock.drainer(oneWorker.slowTaskThreshold(PATIENT));
    ComponentLane lane = open(drainer, "map", null);
    AtomicInteger ran = new AtomicInteger();
    int due = 8;
    for (int i = 0; i < due; i++) {
      lane.execute(
          () -> {
            lane.execute(() -> {});
            lane.execute(() -> {});
            clock.spend(STEP);
            ran.incrementAndGet();
          });
    }

    drainer.close();

    assertThat(ran).hasValue(due);
  }

  @Test
  void anErrorWhileOneComponentIsToldOfTheCloseIsItsOwnFailure() {
    Drainer drainer = build(Drainer.builder().name("told"));
    AtomicInteger told = new AtomicInteger();
    List<ComponentLane> lanes =
        List.of(open(drainer, "cache", "one"), open(drainer, "cache", "two"));
    for (ComponentLane lane : lanes) {
      lane.housekeeping()
          .watch(
              this,
              () -> {
                told.incrementAndGet();
                throw new AssertionError("on purpose");
              });
    }

    drainer.close();

    assertThat(told).hasValue(2);
    assertThat(lanes).map(ComponentLane::failedTaskCount).containsExactly(1L, 1L);
    assertThat(log.containing("Closing the drainer failed in cache \"two\"")).hasSize(1);
    assertThat(threadsOf("told")).isEmpty();
  }

  @Test
  void laterTasksDoNotKeepCloseWaitingForAStuckOne() throws Exception {
    Drainer drainer = build(Drainer.builder().slowTaskThreshold(IMPATIENT));
    open(drainer, "map", "stuck").execute(this::hangUntilInterrupted);
    keepBusy(open(drainer, "map", "busy"));

    assertThat(CompletableFuture.runAsync(drainer::close)).succeedsWithin(LONG);
  }

  private static void keepBusy(ComponentLane lane) {
    lane.execute(() -> keepBusy(lane));
  }

  @Test
  void writersArePacedFromTheFirstWaitingTaskWhileItCloses() throws Exception {
    Drainer drainer = build(oneWorker);
    ComponentLane lane = open(drainer, "map", null);
    AtomicInteger ran = new AtomicInteger();
    lane.execute(this::hangUntilReleased);
    Call<Object> close = Call.blocked(Executors.callable(drainer::close));

    lane.execute(ran::incrementAndGet);
    lane.afterWrite();

    assertThat(drainer.stats().throttledWriteCount()).isOne();
    release.countDown();
    assertThat(close.result()).isNull();
    assertThat(ran).hasValue(1);
  }

  @Test
  void closeDropsOfferedWorkAndRunsTheRest() throws Exception {
    Drainer drainer = build(oneWorker);
    ComponentLane lane = open(drainer, "cache", null);
    List<String> events = new CopyOnWriteArrayList<>();
    assertThat(lane.offer(() -> events.add("early"), () -> events.add("wrong"))).isTrue();
    assertThat(drainer.flush(LONG)).isTrue();
    lane.execute(this::hangUntilReleased);
    assertThat(lane.offer(() -> events.add("wrong"), () -> events.add("dropped"))).isTrue();
    lane.execute(() -> events.add("listener"));

    Call<Object> close = Call.blocked(Executors.callable(drainer::close));

    assertThat(lane.offer(() -> events.add("wrong"), () -> events.add("wrong"))).isFalse();
    release.countDown();
    assertThat(close.result()).isNull();
    assertThat(events).containsExactly("early", "dropped", "listener");
  }

  @Test
  void offersBehindAStuckTaskAreDroppedButNotOnTheClosingThread() {
    Drainer drainer = build(oneWorker.slowTaskThreshold(IMPATIENT));
    ComponentLane lane = open(drainer, "cache", null);
    List<Thread> droppers = new CopyOnWriteArrayList<>();
    lane.execute(this::hangUntilReleased);
    Runnable onDropped =
        () -> {
          lane.afterWrite();
          droppers.add(Thread.currentThread());
        };
    for (int i = 0; i < 20; i++) {
      assertThat(lane.offer(() -> {}, onDropped)).isTrue();
    }

    drainer.close();

    until(() -> droppers.size() == 20);
    assertThat(droppers).doesNotContain(Thread.currentThread());
    assertThat(drainer.stats().throttledWriteCount()).isZero();
  }

  @Test
  void closeRunsTheCallbacksThatCallbacksLeadTo() {
    Drainer drainer = clock.drainer(oneWorker);
    ComponentLane lane = open(drainer, "map", null);
    AtomicInteger ran = new AtomicInteger();
    lane.execute(() -> descend(lane, 8, ran));

    drainer.close();

    assertThat(ran).hasValue(8);
  }

  @Test
  void closeLogsWhatCallbacksThatFeedThemselvesLeave() {
    Drainer drainer = build(oneWorker);
    ComponentLane lane = open(drainer, "map", null);
    keepBusy(lane);
    keepBusy(lane); // so that one waits while the other runs

    drainer.close();

    assertThat(log.containing("new ones keep coming")).hasSize(1);
  }

  @Test
  void closeWaitsForAReaderThatKeepsUnlinking() {
    Drainer drainer = clock.drainer(oneWorker.slowTaskThreshold(PATIENT));
    ComponentLane lane = open(drainer, "cleaner", null);
    AtomicInteger unlinked = new AtomicInteger();
    AtomicInteger ran = new AtomicInteger();
    int due = 4000;
    Runnable unlink =
        () -> {
          if (unlinked.getAndIncrement() % 500 == 0) { // the reader ends a batch in between
            clock.spend(STEP);
          }
          lane.execute(ran::incrementAndGet);
        };
    for (int i = 0; i < due; i++) {
      Ref.enqueue(lane, unlink);
    }
    lane.afterWrite();

    drainer.close();

    assertThat(ran).hasValue(due);
  }

  private void descend(ComponentLane lane, int generations, AtomicInteger ran) {
    clock.spend(Duration.ZERO); // so that close sets a barrier in each generation
    if (ran.incrementAndGet() < generations) {
      lane.execute(() -> descend(lane, generations, ran));
    }
  }

  @Test
  void aSecondStopSharedWaitsForTheThreadsToo() throws Exception {
    open(Drainer.shared(), "map", null).execute(this::hangUntilReleased);
    Callable<Integer> stop =
        () -> {
          Drainer.stopShared();
          return threadsOf("shared").size();
        };
    Call<Integer> first = Call.blocked(stop);
    Call<Integer> second = Call.blocked(stop);

    release.countDown();

    assertThat(first.result()).isZero();
    assertThat(second.result()).isZero();
  }

  @Test
  void aBuildThatRacesStopSharedSucceeds() throws Exception {
    FutureTask<Object> stops =
        new FutureTask<>(
            Executors.callable(
                () -> {
                  for (int i = 0; i < 5000; i++) {
                    Drainer.stopShared();
                  }
                }));
    new Thread(stops).start();
    try {
      do {
        assertThat(open(Drainer.shared(), "map", null)).isNotNull();
      } while (!stops.isDone());
    } finally {
      stops.get(LONG.toSeconds(), SECONDS);
    }
  }

  private void hangUntilInterrupted() {
    try {
      release.await();
    } catch (InterruptedException e) {
      // The end that this task waits for.
    }
  }

  /** The clock of one drainer's close, on which time passes only when a task says so. */
  private final class CloseClock {
    private final AtomicLong nanos = new AtomicLong();
    private final AtomicLong readings = new AtomicLong();
    private QueueDrainer drainer;

    Drainer drainer(Drainer.Builder options) {
      drainer = new QueueDrainer(options, new Listings(), this::read);
      return closeLater(drainer);
    }

    private long read() {
      readings.incrementAndGet();
      return nanos.get();
    }

    /** Returns once close has looked at its work at the new time. A look reads it at most twice. */
    void spend(Duration time) {
      nanos.addAndGet(time.toNanos());
      long before = readings.get();
      until(() -> readings.get() > before + 2 || drainer.isStopped());
    }
  }

  private record Call<T>(Thread thread, FutureTask<T> task) {
    /** Makes the call on a new thread, and returns once that waits. */
    static <T> Call<T> blocked(Callable<T> call) {
      FutureTask<T> task = new FutureTask<>(call);
      Thread thread = new Thread(task);
      thread.setDaemon(true);
      thread.start();
      until(() -> thread.getState() == Thread.State.TIMED_WAITING);
      return new Call<>(thread, task);
    }

    T result() throws Exception {
      return task.get(LONG.toSeconds(), SECONDS);
    }
  }
}
