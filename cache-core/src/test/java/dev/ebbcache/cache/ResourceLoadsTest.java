package dev.ebbcache.cache;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.testing.Gate;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResourceLoadsTest extends ResourceCacheFixture {
  private final Gate gate = new Gate();
  private final AtomicInteger calls = new AtomicInteger();

  /** Only the first call stops at the gate. */
  private Resource openSlowly(String key) {
    if (calls.getAndIncrement() == 0) {
      gate.run();
    }
    return open();
  }

  private static Future<Resource> startWaiter(ResourceCache<String, Resource> cache, String key) {
    FutureTask<Resource> task = new FutureTask<>(() -> touch(cache, key));
    Thread thread = new Thread(task);
    thread.start();
    until(() -> thread.getState() == Thread.State.TIMED_WAITING);
    return task;
  }

  @Test
  void oneThreadOpensAKeyAndHoldsUpNoOtherKey() throws Exception {
    var cache = build(builder(), this::openSlowly);
    Future<Resource> opener = threads.submit(() -> touch(cache, "Aa"));
    gate.awaitEntry();
    Future<Resource> waiter = startWaiter(cache, "Aa");

    touch(cache, "BB"); // the same hash code
    gate.open();

    assertThat(waiter.get()).isSameAs(opener.get());
    assertThat(cache.stats().loadSuccessCount()).isEqualTo(2);
    assertThat(cache.stats().totalLoadTime()).isPositive();
  }

  @Test
  void aFailureReachesTheWaitersAndIsNotCached() {
    IOException failure = new IOException("no such index");
    var cache =
        build(
            builder(),
            key -> {
              if (calls.getAndIncrement() > 0) {
                return open();
              }
              gate.run();
              throw failure;
            });
    Future<Resource> opener = threads.submit(() -> touch(cache, "a"));
    gate.awaitEntry();
    Future<Resource> waiter = startWaiter(cache, "a");
    gate.open();

    for (Future<Resource> caller : List.of(opener, waiter)) {
      assertThatThrownBy(caller::get)
          .cause()
          .isInstanceOf(CompletionException.class)
          .cause()
          .isSameAs(failure);
    }
    touch(cache, "a");
    assertThat(cache.stats().loadFailureCount()).isOne();
    assertThat(cache.stats().missCount()).isEqualTo(3);
  }

  @Test
  void uncheckedFailuresAreThrownAsTheyAreAndNullAndInterruptsAreExplained() {
    Error error = new LinkageError();
    RuntimeException exception = new ArithmeticException();
    var cache =
        build(
            builder(),
            key ->
                switch (key) {
                  case "error" -> throw error;
                  case "exception" -> throw exception;
                  case "interrupt" -> throw new InterruptedException();
                  default -> null;
                });

    assertThatThrownBy(() -> cache.acquire("error")).isSameAs(error);
    assertThatThrownBy(() -> cache.acquire("exception")).isSameAs(exception);
    assertThatNullPointerException()
        .isThrownBy(() -> cache.acquire("a\nb"))
        .withMessageEndingWith("returned null for \"a\\nb\"");
    assertThatThrownBy(() -> cache.acquire("interrupt"))
        .hasCauseInstanceOf(InterruptedException.class);
    assertThat(Thread.interrupted()).isTrue();
    assertThat(cache.stats().loadFailureCount()).isEqualTo(4);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLoadThatLosesToAnInvalidationServesOnlyItsCallerAndIsClosed(boolean all) throws Exception {
    var cache = build(builder(), this::openSlowly);
    Future<Resource> loser = threads.submit(() -> touch(cache, "a"));
    gate.awaitEntry();

    if (all) {
      cache.invalidateAll();
    } else {
      cache.invalidate("a");
    }
    Resource fresh = touch(cache, "a");
    gate.open();

    assertThat(loser.get().isOpen()).isFalse();
    assertThat(touch(cache, "a")).isSameAs(fresh);
    assertThat(cache.stats().insertCount()).isOne();
  }

  @Test
  void aLoadThatEndsAfterTheCacheHasClosedIsClosed() {
    var cache = build(builder(), this::openSlowly);
    Future<Resource> late = threads.submit(() -> touch(cache, "a"));
    gate.awaitEntry();

    cache.close();
    gate.open();

    assertThatThrownBy(late::get)
        .cause()
        .isInstanceOf(IllegalStateException.class)
        .hasMessageEndingWith("is closed");
    assertThat(opened).singleElement().matches(value -> !value.isOpen());
  }

  @Test
  void aValueIsClosedIfTheTickerFailsAfterItWasOpened() {
    AtomicInteger divisor = new AtomicInteger(1);
    var cache =
        build(
            builder().expireAfterWrite(Duration.ofDays(1)).ticker(() -> 1 / divisor.get()),
            key -> {
              divisor.set(0);
              return open();
            });

    assertThatThrownBy(() -> cache.acquire("a")).isInstanceOf(ArithmeticException.class);
    divisor.set(1);
    assertThat(opened).singleElement().matches(value -> !value.isOpen());
  }

  @Test
  void aLoadThatLostDoesNotProlongTheWinner() throws Exception {
    var cache = build(builder().expireAfterWrite(Duration.ofSeconds(60)), this::openSlowly);
    Future<Resource> loser = threads.submit(() -> touch(cache, "a"));
    gate.awaitEntry();
    cache.invalidate("a");
    Resource winner = touch(cache, "a");

    nanos.set(Duration.ofSeconds(50).toNanos());
    gate.open();
    loser.get();
    nanos.set(Duration.ofSeconds(60).toNanos());

    assertThat(touch(cache, "a")).isNotSameAs(winner);
  }

  @Test
  void aValueMayHoldALeaseOnAnotherKeyButNotOnItsOwn() {
    AtomicReference<ResourceCache<String, Resource>> self = new AtomicReference<>();
    self.set(
        build(
            builder(),
            key ->
                switch (key) {
                  case "outer" -> open(self.get().acquire("inner"));
                  case "loop" -> open(self.get().acquire("loop"));
                  default -> open();
                }));

    touch(self.get(), "outer");

    assertThat(self.get().stats().activeLeaseCount()).isOne();
    assertThatIllegalStateException()
        .isThrownBy(() -> self.get().acquire("loop"))
        .withMessageContaining("\"loop\" -> \"loop\"");
  }

  @Test
  void openingWaitsWhileClosesQueueUp() throws Exception {
    var cache = build(builder().maximumSize(1), key -> open(gate::run));
    AtomicReference<Thread> opener = new AtomicReference<>();
    Future<?> opening =
        threads.submit(
            () -> {
              opener.set(Thread.currentThread());
              for (int i = 0; i < 1_000; i++) {
                touch(cache, "key" + i);
              }
            });

    until(
        () ->
            opening.isDone()
                || (opened.size() > 16 && opener.get().getState() == Thread.State.TIMED_WAITING));
    int openedMeanwhile = opened.size();
    gate.open();
    opening.get();

    assertThat(openedMeanwhile).isLessThan(500);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anIdlePredecessorIsClosedBeforeItsKeyIsOpenedAgain(boolean upkeepSawIt) {
    var cache = build(builder().expireAfterWrite(Duration.ofMinutes(1)), this::openExclusively);

    for (int round = 0; round < 20; round++) {
      touch(cache, "a");
      nanos.addAndGet(Duration.ofMinutes(2).toNanos());
      if (upkeepSawIt) {
        cache.cleanUp();
      }
    }

    assertThat(opened).hasSize(20);
  }

  @Test
  void aPredecessorThatAnotherThreadIsClosingIsAwaited() throws Exception {
    AtomicBoolean locked = new AtomicBoolean();
    var cache =
        build(
            builder(),
            key -> {
              assertThat(locked.getAndSet(true)).as("locked").isFalse();
              return open(
                  () -> {
                    gate.run();
                    locked.set(false);
                  });
            });
    Resource old = touch(cache, "a");
    Future<?> invalidation = threads.submit(() -> cache.invalidate("a"));
    gate.awaitEntry();
    Future<Resource> successor = startWaiter(cache, "a");

    gate.open();

    invalidation.get();
    assertThat(successor.get()).isNotSameAs(old);
  }

  @Test
  void aLeasedPredecessorStaysOpenBesideItsSuccessor() {
    var cache = build(builder());
    try (Lease<Resource> lease = cache.acquire("a")) {
      cache.invalidate("a");

      assertThat(touch(cache, "a")).isNotSameAs(lease.get());
      assertThat(lease.get().isOpen()).isTrue();
    }
  }

  @Test
  void aSlowCloseDelaysTheForgettingOfNoOtherKey() throws Exception {
    var cache = build(builder(), key -> open(gate::run));
    List.of("a", "b", "c").forEach(key -> touch(cache, key));

    Future<?> clearing = threads.submit(cache::invalidateAll);
    gate.awaitEntry();

    assertThat(cache.estimatedSize()).isZero();
    gate.open();
    clearing.get();
  }

  @Test
  void anInterruptedOpenerFailsNoWaiter() throws Exception {
    var cache =
        build(
            builder(),
            key -> {
              if (calls.getAndIncrement() > 0) {
                return open();
              }
              gate.run();
              throw new InterruptedException();
            });
    Future<Resource> opener = threads.submit(() -> touch(cache, "a"));
    gate.awaitEntry();
    Future<Resource> waiter = startWaiter(cache, "a");

    gate.open();

    assertThatThrownBy(opener::get).hasRootCauseInstanceOf(InterruptedException.class);
    assertThat(waiter.get().isOpen()).isTrue();
  }

  /** Like a file lock, it refuses while the last value's close has not returned. */
  private Resource openExclusively(String key) {
    assertThat(calls.getAndIncrement()).as("open values of %s", key).isZero();
    return open(calls::decrementAndGet);
  }

  /** It takes the five seconds for which an opening waits. */
  @Test
  @Tag("slow")
  void aCloseThatHangsDoesNotBlockItsKey() throws Exception {
    var cache =
        build(
            builder().expireAfterWrite(Duration.ofMinutes(1)),
            key -> calls.getAndIncrement() == 0 ? open(gate::run) : open());
    Resource old = touch(cache, "a");
    nanos.addAndGet(Duration.ofMinutes(2).toNanos());
    Future<Resource> first = threads.submit(() -> touch(cache, "a"));
    gate.awaitEntry();

    assertThat(touch(cache, "a")).isNotSameAs(old);

    gate.open();
    assertThat(first.get()).isNotSameAs(old);
    assertThat(cache.stats().failedTaskCount()).as("the gate did not time out").isZero();
  }
}
