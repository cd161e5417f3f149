package dev.ebbcache.drain;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.ebbcache.cache.SoftCache;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DrainerLifecycleTest extends DrainerFixture {
  private static final InheritableThreadLocal<String> INHERITED = new InheritableThreadLocal<>();

  @Test
  void threadsStartAtTheFirstWriteAndBlockWhenIdle() {
    Drainer drainer = build(Drainer.builder().name("lazy"));
    ComponentLane lane = open(drainer, "map", null);
    assertThat(drainer.flush(Duration.ZERO)).isTrue();
    assertThat(threadsOf("lazy")).isEmpty();

    lane.afterWrite();

    until(() -> threadsOf("lazy").size() == 2);
    assertThat(threadsOf("lazy")).allMatch(Thread::isDaemon);
    until(() -> threadsOf("lazy").stream().noneMatch(t -> t.getState() == Thread.State.RUNNABLE));
  }

  @Test
  @Tag("slow")
  void theWatchdogSleepsThroughShortTasksAndStopsItsRoundsAfterThem() {
    ComponentLane lane = open(build(Drainer.builder().name("calm")), "map", null);
    CompletableFuture.runAsync(() -> {}, lane).join();
    Thread watchdog =
        threadsOf("calm").stream()
            .filter(thread -> thread.getName().contains("watchdog"))
            .findFirst()
            .orElseThrow();
    LongSupplier sleeps =
        () -> ManagementFactory.getThreadMXBean().getThreadInfo(watchdog.getId()).getWaitedCount();

    long start = System.nanoTime();
    long before = sleeps.getAsLong();
    for (int i = 0; i < 2000; i++) {
      CompletableFuture.runAsync(() -> {}, lane).join();
    }
    long rounds = sleeps.getAsLong() - before;

    assertThat(rounds).isLessThan(10 + Duration.ofNanos(System.nanoTime() - start).toMillis() / 50);
    until(() -> watchdog.getState() == Thread.State.WAITING); // once used workers are replaced
  }

  @Test
  void aThousandComponentsUseNoMoreThreadsThanOne() {
    Drainer drainer = build(Drainer.builder().workers(3));
    open(drainer, "map", null).execute(() -> {});
    until(() -> drainer.stats().threadCount() == 5);

    for (int i = 0; i < 1000; i++) {
      open(drainer, "map", null).execute(() -> {});
    }

    assertThat(drainer.flush(LONG)).isTrue();
    until(() -> drainer.stats().threadCount() == 5); // a worker without a processor gets a spare
    assertThat(drainer.stats().completedTaskCount()).isEqualTo(1001);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void threadsInheritNothingFromTheirCreator(boolean customFactory) throws Exception {
    Drainer.Builder builder = Drainer.builder();
    if (customFactory) {
      builder.threadFactory(body -> new Thread(body, "custom"));
    }
    ComponentLane lane = open(build(builder), "map", null);
    CompletableFuture<String> seen = new CompletableFuture<>();
    Runnable describe =
        () -> {
          Thread thread = Thread.currentThread();
          boolean custom = thread.getName().equals("custom");
          seen.complete(INHERITED.get() + " " + thread.getContextClassLoader() + " " + custom);
        };
    Thread creator =
        new Thread(
            () -> {
              INHERITED.set("secret");
              lane.execute(describe);
            });
    creator.setContextClassLoader(new URLClassLoader(new URL[0]));
    creator.start();

    assertThat(seen.get(LONG.toSeconds(), TimeUnit.SECONDS))
        .isEqualTo("null null " + customFactory);
  }

  @Test
  void aFactoryThatFailsIsLoggedAndReplaced() {
    Drainer drainer = build(Drainer.builder().threadFactory(body -> null));
    AtomicInteger ran = new AtomicInteger();
    open(drainer, "map", null).execute(ran::incrementAndGet);

    assertThat(drainer.flush(LONG)).isTrue();
    assertThat(ran).hasValue(1);
    assertThat(log.containing("threadFactory returned null")).isNotEmpty();
  }

  @Test
  void flushWaitsForReferencesAndTheTasksTheyLeadTo() {
    Drainer drainer = build(Drainer.builder());
    ComponentLane lane = open(drainer, "cache", null);
    lane.afterWrite();
    AtomicInteger handled = new AtomicInteger();
    for (int round = 1; round <= 50; round++) {
      for (int i = 0; i < 100; i++) {
        Ref.enqueue(
            lane, () -> lane.housekeeping().execute(() -> lane.execute(handled::incrementAndGet)));
      }
      assertThat(drainer.flush(LONG)).isTrue();
      assertThat(handled).hasValue(100 * round);
    }
  }

  /** The JVM enqueues the other queue's references too, which delays some of the drainer's. */
  @Test
  void flushStraightAfterACollectionWaitsForWhatItCleared() {
    Drainer drainer = build(Drainer.builder());
    ComponentLane lane = open(drainer, "map", null);
    lane.afterWrite();
    ReferenceQueue<Object> otherQueue = new ReferenceQueue<>();
    AtomicInteger unlinked = new AtomicInteger();
    for (int round = 1; round <= 8; round++) {
      List<Reference<?>> references = new ArrayList<>();
      List<Object> referents = new ArrayList<>();
      for (int i = 0; i < 50_000; i++) {
        referents.add(new Object());
        references.add(
            i % 5_000 == 0
                ? new Ref(referents.get(i), lane, unlinked::incrementAndGet)
                : new WeakReference<>(referents.get(i), otherQueue));
      }
      referents.clear();

      System.gc();
      boolean flushed = drainer.flush(LONG);
      int seen = unlinked.get();

      assertThat(flushed).isTrue();
      assertThat(seen).isEqualTo(10 * round);
      assertThat(references).allMatch(reference -> reference.refersTo(null));
    }
  }

  @Test
  void flushIsFalseOnTimeOutOrInterrupt() {
    Drainer drainer = build(Drainer.builder());
    open(drainer, "map", null).execute(this::hangUntilReleased);
    assertThat(drainer.flush(Duration.ofMillis(50))).isFalse();

    Thread.currentThread().interrupt();
    assertThat(drainer.flush(LONG)).isFalse();
    assertThat(Thread.interrupted()).isTrue();

    release.countDown();
    assertThat(drainer.flush(ChronoUnit.FOREVER.getDuration())).isTrue();
  }

  @Test
  void closeFinishesDueWorkAndEndsTheThreads() {
    Drainer drainer = build(Drainer.builder().name("closing"));
    ComponentLane lane = open(drainer, "map", "m");
    AtomicInteger ran = new AtomicInteger();
    for (int i = 0; i < 1000; i++) {
      lane.execute(ran::incrementAndGet);
    }
    Future<?> timer = lane.schedule(ran::incrementAndGet, Long.MAX_VALUE);

    Thread.currentThread().interrupt();
    drainer.close();

    assertThat(Thread.interrupted()).isTrue();
    assertThat(ran).hasValue(1000);
    assertThat(timer.isCancelled()).isTrue();
    assertThat(threadsOf("closing")).isEmpty();
    assertThatIllegalStateException()
        .isThrownBy(() -> open(drainer, "map", "late"))
        .withMessageContainingAll("\"late\"", "\"closing\"", "closed");
  }

  @Test
  void afterCloseACacheProtectsNoValue() {
    Drainer drainer = build(Drainer.builder());
    SoftCache<Integer, String> cache = SoftCache.builder().drainer(drainer).build();
    Runnable use =
        () -> {
          for (int i = 0; i < 10_000; i++) {
            cache.get(i % 2 == 0 ? i % 10 : i % 1_000, String::valueOf);
          }
        };
    until(
        () -> {
          use.run();
          return drainer.flush(LONG) && cache.stats().protectedCount() > 0;
        });

    drainer.close();

    assertThat(cache.stats().protectedCount()).isZero();
    use.run();
    cache.put(-1, "a write, which does the housekeeping now");
    assertThat(cache.stats().protectedCount()).isZero();
    assertThat(cache.getIfPresent(0)).isEqualTo("0");
  }

  @Test
  void aTaskMayCloseItsOwnDrainer() {
    Drainer drainer = build(Drainer.builder().name("self"));
    CountDownLatch closed = new CountDownLatch(1);
    open(drainer, "map", null)
        .execute(
            () -> {
              drainer.close();
              closed.countDown();
            });

    until(() -> closed.getCount() == 0 && threadsOf("self").isEmpty());
  }

  @Test
  void closeLeavesATaskThatIgnoresInterruptsAndSaysSo() {
    Drainer drainer = build(Drainer.builder().slowTaskThreshold(Duration.ofMillis(50)));
    open(drainer, "map", null).execute(this::hangUntilReleased);
    until(() -> drainer.stats().stuckTaskCount() == 1);

    drainer.close();

    assertThat(log.containing("ignores interrupts")).anyMatch(s -> s.contains("hangUntilReleased"));
  }

  @Test
  void afterCloseAWriterUnlinksForAllButRunsOnlyItsOwnTasks() {
    Drainer drainer = build(Drainer.builder());
    ComponentLane mine = open(drainer, "map", null);
    ComponentLane other = open(drainer, "map", null);
    drainer.close();
    List<String> ran = new CopyOnWriteArrayList<>();
    Ref.enqueue(mine, () -> mine.execute(() -> ran.add("mine")));
    Ref.enqueue(other, () -> other.execute(() -> ran.add("other")));

    mine.afterWrite();

    assertThat(ran).containsExactly("mine");
    assertThat(other.pendingTaskCount()).isEqualTo(1);
    assertThat(drainer.stats().threadCount()).isZero();
  }

  @Test
  void theSharedDrainerStopsAndALaterBuildStartsItAgain() {
    Drainer shared = Drainer.shared();
    ComponentLane before = open(shared, "map", null);
    before.execute(() -> {});
    assertThat(shared.flush(LONG)).isTrue();

    Drainer.stopShared();
    assertThat(threadsOf("shared")).isEmpty();
    assertThat(before.isClosed()).isTrue();

    AtomicInteger ran = new AtomicInteger();
    open(Drainer.shared(), "map", null).execute(ran::incrementAndGet);
    assertThat(shared.flush(LONG)).isTrue();
    assertThat(ran).hasValue(1);
  }

  @Test
  void timersFireInOrderUnlessCancelled() {
    ComponentLane lane = open(build(Drainer.builder()), "cache", null).housekeeping();
    List<String> fired = new CopyOnWriteArrayList<>();
    Future<?> cancelled = lane.schedule(() -> fired.add("cancelled"), 60_000_000_000L);
    Future<?> first = lane.schedule(() -> fired.add("first"), 1_000_000);
    Future<?> second = lane.schedule(() -> fired.add("second"), 50_000_000);

    assertThat(cancelled.cancel(false)).isTrue();

    until(() -> fired.size() == 2);
    assertThat(fired).containsExactly("first", "second");
    assertThat(List.of(first, second)).allMatch(timer -> timer.isDone() && !timer.isCancelled());
  }

  @Test
  void aFlushRunsDeferredWorkButNoOtherTimer() {
    Drainer drainer = build(Drainer.builder());
    ComponentLane lane = open(drainer, "cache", null).housekeeping();
    List<String> fired = new CopyOnWriteArrayList<>();
    Future<?> scheduled = lane.schedule(() -> fired.add("scheduled"), Long.MAX_VALUE);
    Runnable deferMore =
        () -> {
          var unused = lane.defer(() -> fired.add("deferred"), Long.MAX_VALUE);
        };
    Future<?> deferred = lane.defer(deferMore, Long.MAX_VALUE);

    assertThat(drainer.flush(LONG)).isTrue();

    assertThat(fired).containsExactly("deferred");
    assertThat(deferred).isDone();
    assertThat(scheduled).isNotDone();
  }

  @Test
  void badOptionsNameThemselves() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Drainer.builder().workers(0))
        .withMessage("workers must be from 1 to 1024, but was 0");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Drainer.builder().slowTaskThreshold(Duration.ZERO))
        .withMessage("slowTaskThreshold must be positive, but was PT0S");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Drainer.builder().name(" \n"))
        .withMessage("name must not be blank, but was \" \\n\"");
  }
}
