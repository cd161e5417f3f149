package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.Gate;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class ResourceCleanerTest extends CleanerFixture {
  private final ResourceCleaner cleaner =
      build(ResourceCleaner.builder().name("test").leakTracing(LeakTracing.OFF));

  @Test
  void closeRunsTheActionOnceOnTheCallersThread() {
    List<Thread> runners = new ArrayList<>();
    Cleanup cleanup = cleaner.register(owner(), () -> runners.add(Thread.currentThread()));
    assertThat(cleaner.stats().outstandingCount()).isOne();

    cleanup.clean();
    cleanup.close();
    collect(cleanup);

    assertThat(runners).containsExactly(Thread.currentThread());
    assertThat(cleaner.stats().cleanedCount()).isOne();
    assertThat(cleaner.stats().collectedCount()).isZero();
  }

  @Test
  void whatAnActionThrowsAtCloseReachesTheCallerOnce() {
    Error failure = new Error("on purpose");
    for (long bytes : new long[] {0, 10}) {
      Cleanup cleanup = cleaner.register(owner(), bytes, throwing(failure));
      assertThatThrownBy(cleanup::close).isSameAs(failure);
      cleanup.close();
    }
    assertThat(cleaner.stats().cleanedCount()).isEqualTo(2);
    assertThat(cleaner.stats().failedTaskCount()).isZero();
  }

  @Test
  void theCollectorRunsTheActionOnAWorker() {
    AtomicReference<Thread> runner = new AtomicReference<>();
    cleaner.register(new Object(), () -> runner.set(Thread.currentThread()));

    collectUntil(() -> cleaner.stats().cleanedCount() == 1);

    assertThat(runner.get().getName()).contains("worker");
    assertThat(cleaner.stats().leakCount()).isOne();
  }

  @Test
  void anActionMayBeAThread() {
    cleaner.register(owner(), new Thread(event("closed"))).close();
    collect(cleaner.register(owner(), new Thread(event("collected"))));
    assertThat(events).containsExactly("closed", "collected");
  }

  @Test
  void aCloseThatOvertakesTheWorkerIsNoLeak() {
    try (Drainer narrow = Drainer.builder().workers(1).spareWorkers(0).build()) {
      ResourceCleaner blocked = ResourceCleaner.builder().drainer(narrow).build();
      Gate gate = new Gate();
      enqueue(blocked.register(owner(), gate));
      gate.awaitEntry();
      Cleanup cleanup = blocked.register(owner(), event("ran"));
      enqueue(cleanup);
      until(() -> blocked.stats().pendingTaskCount() == 1);

      cleanup.close();
      assertThat(events).containsExactly("ran");
      gate.open();
      assertThat(narrow.flush(PATIENCE)).isTrue();

      assertThat(events).containsExactly("ran");
      assertThat(blocked.stats().leakCount()).as("only the gate").isOne();
    }
  }

  @Test
  void actionsThatThrowOrInterruptHarmNoLaterAction() {
    try (Drainer narrow = Drainer.builder().workers(1).spareWorkers(0).build()) {
      ResourceCleaner single =
          ResourceCleaner.builder()
              .drainer(narrow)
              .leakListener(leak -> throwing(new Error("listener")).run())
              .build();
      Runnable noteInterrupt =
          () -> events.add("interrupted " + Thread.currentThread().isInterrupted());
      List<Runnable> actions =
          List.of(
              throwing(new StackOverflowError()),
              noteInterrupt,
              throwing(new OutOfMemoryError()),
              () -> Thread.currentThread().interrupt(),
              noteInterrupt);
      for (Runnable action : actions) {
        enqueue(single.register(owner(), action));
        assertThat(narrow.flush(PATIENCE)).isTrue();
      }

      assertThat(events).containsExactly("interrupted false", "interrupted false");
      assertThat(single.stats().cleanedCount()).isEqualTo(5);
      assertThat(single.stats().failedTaskCount()).as("2 actions, 5 listener calls").isEqualTo(7);
    }
  }

  @Test
  void closesInAnyOrderLeaveEveryOtherRegistrationInPlace() {
    int count = 5_000;
    AtomicIntegerArray runs = new AtomicIntegerArray(count);
    List<Cleanup> cleanups = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int id = i;
      cleanups.add(cleaner.register(owner(), () -> runs.incrementAndGet(id)));
    }
    Collections.shuffle(cleanups, new Random(1));
    cleanups.subList(0, 4_000).forEach(Cleanup::close);
    assertThat(cleaner.stats().outstandingCount()).isEqualTo(1_000);

    cleaner.close();

    for (int i = 0; i < count; i++) {
      assertThat(runs.get(i)).as("runs of action %d", i).isOne();
    }
  }

  @Test
  void closingTheCleanerWhileThreadsRegisterAndCloseLosesNothing() throws Exception {
    AtomicInteger runs = new AtomicInteger();
    Object owner = owner();
    List<Future<Integer>> results = new ArrayList<>();
    // More threads than stripes, so that some share one.
    for (int i = 0; i < 20; i++) {
      results.add(threads.submit(() -> registerUntilClosed(owner, runs)));
    }
    until(() -> cleaner.stats().registeredCount() > 100_000);

    cleaner.close();

    int registered = 0;
    for (Future<Integer> result : results) {
      registered += result.get();
    }
    assertThat(runs).hasValue(registered);
    assertThat(cleaner.stats().registeredCount()).isEqualTo(registered);
  }

  private int registerUntilClosed(Object owner, AtomicInteger runs) {
    int registered = 0;
    try {
      while (registered < 100_000) {
        Cleanup first = cleaner.register(owner, runs::incrementAndGet);
        registered++;
        cleaner.register(owner, runs::incrementAndGet);
        registered++;
        first.close();
      }
    } catch (IllegalStateException closed) {
      assertThat(closed).hasMessage("cleaner \"test\" is closed");
    }
    return registered;
  }

  @Test
  void closingTheCleanerRunsAllActionsAndThrowsTheFirstFailure() {
    cleaner.register(owner(), event("first"));
    for (int i = 0; i < 100; i++) {
      cleaner.register(owner(), throwing(new Error("on purpose")));
    }
    cleaner.register(owner(), event("last"));

    assertThatThrownBy(cleaner::close)
        .hasMessage("on purpose")
        .satisfies(failure -> assertThat(failure.getSuppressed()).hasSize(16));

    assertThat(events).containsExactlyInAnyOrder("first", "last");
    assertThat(cleaner.stats().leakCount()).isZero();
  }

  @Test
  void closingTheCleanerWaitsForAnActionOnAWorker() {
    Gate gate = new Gate();
    enqueue(cleaner.register(owner(), gate));
    gate.awaitEntry();

    CompletableFuture<Thread> closing = startAndAwaitParking(cleaner::close);
    gate.open();

    assertThat(closing).succeedsWithin(PATIENCE);
    assertThat(cleaner.stats().outstandingCount()).isZero();
  }

  @Test
  void anActionMayCloseItsOwnCleaner() {
    cleaner.register(owner(), event("other"));
    cleaner.register(owner(), cleaner::close).close();
    assertThat(events).containsExactly("other");
  }

  @Test
  void aClosedCleanerRefusesWithoutRunningTheAction() {
    cleaner.close();
    assertThatIllegalStateException().isThrownBy(() -> cleaner.register(owner(), event("a")));
    assertThatIllegalStateException().isThrownBy(() -> cleaner.register(owner(), 1, event("b")));
    assertThatIllegalStateException().isThrownBy(() -> cleaner.guard("c", events::add));
    assertThat(events).isEmpty();
  }

  @Test
  void afterTheDrainerHasClosedCallersRunOnlyWhatTheyClose() {
    Cleanup dead = cleaner.register(owner(), event("dead"));
    Cleanup live = cleaner.register(owner(), event("live"));
    drainer.close();
    enqueue(dead);

    assertThatIllegalStateException().isThrownBy(() -> cleaner.register(owner(), NOTHING));
    assertThatIllegalStateException().isThrownBy(() -> live.registerChild(owner(), NOTHING));
    assertThatIllegalStateException().isThrownBy(this::cleaner);
    live.close();
    assertThat(events).containsExactly("live");

    cleaner.close();
    assertThat(events).containsExactly("live", "dead");
  }

  @Test
  void pendingActionsOutliveADroppedCleaner() {
    WeakReference<?> dropped = registerOnADroppedCleaner(owner());
    collectUntil(() -> dropped.refersTo(null));
    flush();
    assertThat(events).isEmpty();

    dropOwners();
    collectUntil(() -> events.contains("ran"));
  }

  private WeakReference<?> registerOnADroppedCleaner(Object owner) {
    ResourceCleaner dropped = ResourceCleaner.builder().drainer(drainer).name("dropped").build();
    dropped.register(owner, event("ran"));
    return new WeakReference<>(dropped);
  }

  @Test
  void anEmptyCleanerIsCollectedEvenIfItsListenerRefersToIt() {
    WeakReference<?> service = new WeakReference<>(new Service(drainer));
    collectUntil(() -> service.refersTo(null));
  }

  private static final class Service implements Consumer<Leak> {
    final ResourceCleaner cleaner;

    Service(Drainer drainer) {
      cleaner = ResourceCleaner.builder().drainer(drainer).name("s").leakListener(this).build();
      cleaner.register(this, NOTHING).close();
    }

    @Override
    public void accept(Leak leak) {}
  }

  @Test
  void aClosedCleanupLetsGoOfItsAction() {
    List<Cleanup> kept = new ArrayList<>();
    WeakReference<?> plain = closeAndKeep(0, kept);
    WeakReference<?> sized = closeAndKeep(1, kept);
    collectUntil(() -> plain.refersTo(null) && sized.refersTo(null));
    assertThat(kept).hasSize(2);
  }

  private WeakReference<?> closeAndKeep(long bytes, List<Cleanup> kept) {
    Runnable action = event("ran");
    Cleanup cleanup = cleaner.register(owner(), bytes, action);
    cleanup.close();
    kept.add(cleanup);
    return new WeakReference<>(action);
  }

  @Test
  void observersSeeANamedCleanerUntilItCloses() {
    Drainer.Subscription subscription =
        drainer.observe(component -> event("end of " + component.name().orElseThrow()));
    cleaner.close();
    assertThat(events).containsExactly("end of test");
    subscription.close();
  }

  @Test
  void badArgumentsAreNamed() {
    assertThatNullPointerException()
        .isThrownBy(() -> cleaner.register(null, NOTHING))
        .withMessage("owner");
    assertThatNullPointerException()
        .isThrownBy(() -> cleaner.register(owner(), null))
        .withMessage("action");
    assertThatNullPointerException()
        .isThrownBy(() -> cleaner.guard(null, resource -> {}))
        .withMessage("resource");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cleaner.register(owner(), -1, NOTHING))
        .withMessageContainingAll("bytes", "-1");
    assertThat(cleaner.stats().registeredCount()).isZero();
  }

  @Test
  void badAndConflictingOptionsAreNamed() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ResourceCleaner.builder().maximumBytes(0))
        .withMessageContainingAll("maximumBytes", "positive", "0");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ResourceCleaner.builder().budgetTimeout(Duration.ofSeconds(-1)))
        .withMessageContaining("budgetTimeout");
    assertThatIllegalStateException()
        .isThrownBy(() -> ResourceCleaner.builder().budgetTimeout(Duration.ZERO).build())
        .withMessageContainingAll("budgetTimeout", "maximumBytes");
    assertThatIllegalStateException()
        .isThrownBy(() -> ResourceCleaner.builder().requestCollections(true).build())
        .withMessageContainingAll("requestCollections", "maximumBytes");
    assertThatIllegalStateException()
        .isThrownBy(() -> ResourceCleaner.builder().closeAtExit().executor(threads).build())
        .withMessageContainingAll("closeAtExit", "executor");
    assertThatIllegalStateException()
        .isThrownBy(() -> ResourceCleaner.builder().reportLeaks(false).leakListener(leak -> {}))
        .withMessageContainingAll("leakListener", "reportLeaks");
    assertThatIllegalStateException()
        .isThrownBy(() -> ResourceCleaner.builder().leakTracing(LeakTracing.ALL).reportLeaks(false))
        .withMessageContainingAll("leakTracing(ALL)", "reportLeaks");
  }
}
