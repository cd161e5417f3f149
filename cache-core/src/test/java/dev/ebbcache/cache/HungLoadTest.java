package dev.ebbcache.cache;

import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.testing.Gate;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** No load, refresh or future that never ends holds a key for good, or piles up memory. */
class HungLoadTest extends SoftCacheFixture {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private final Gate gate = new Gate();
  private final Queue<Runnable> queued = new ConcurrentLinkedQueue<>();
  private final CompletableFuture<String> lost = new CompletableFuture<>();

  @ParameterizedTest
  @CsvSource({
    "true, get", "true, getAll", "true, getAsync", "true, queued", "true, refresh",
    "false, get", "false, getAll", "false, getAsync", "false, queued", "false, refresh"
  })
  void aHungOrDroppedRefreshBlocksNoMissAfterExpiry(boolean hung, String miss) {
    AtomicInteger calls = new AtomicInteger();
    LoadingSoftCache<String, String> cache =
        build(
            builder().expireAfterWrite(MINUTE).executor(queued::add),
            key -> hung && calls.getAndIncrement() == 0 ? after(gate, "late").apply(key) : "own");
    cache.put("a", "old");
    var refresh = cache.refresh("a");
    Runnable task = queued.remove();
    if (hung) {
      threads.execute(task);
      gate.awaitEntry();
    }
    advance(MINUTE);

    CompletableFuture<String> result =
        switch (miss) {
          case "get" -> inThread(() -> cache.get("a"));
          case "getAll" ->
              inThread(() -> cache.getAll(List.of("a"), k -> Map.of("a", "own")).get("a"));
          case "getAsync" -> cache.getAsync("a", key -> completedFuture("own"));
          case "queued" -> cache.getAsync("a");
          default -> cache.refresh("a");
        };
    queued.forEach(Runnable::run);

    assertThat(result.join()).isEqualTo("own");
    gate.open();
    task.run();
    assertThat(refresh.join()).isEqualTo(hung ? "late" : "own");
    assertThat(cache.getIfPresent("a")).isEqualTo("own");
  }

  @Test
  void aKeyWhoseRefreshWasDroppedIsRefreshedAgainInTheEnd() {
    LoadingSoftCache<String, String> cache =
        build(builder().refreshAfterWrite(MINUTE).executor(queued::add), key -> "new");
    cache.put("a", "old");
    advance(MINUTE);
    cache.get("a");
    queued.clear();
    cache.get("a");
    assertThat(queued).isEmpty();

    advance(MINUTE.multipliedBy(5));
    until(() -> cache.get("a") != null && !queued.isEmpty());
    queued.remove().run();

    assertThat(cache.get("a")).isEqualTo("new");
  }

  @Test
  void aRefreshDoesNotWaitForOneThatWasDropped() {
    LoadingSoftCache<String, String> cache = build(builder().executor(queued::add), key -> "new");
    cache.put("a", "old");
    var dropped = cache.refresh("a");
    queued.clear();
    advance(Duration.ofSeconds(1));

    var next = cache.refresh("a");
    queued.forEach(Runnable::run);

    assertThat(next).isCompletedWithValue("new");
    assertThat(dropped).isCompletedWithValue("new");
    assertThat(cache.getIfPresent("a")).isEqualTo("new");
  }

  @Test
  void aBurstOfRefreshesQueuesOneTaskASecond() {
    LoadingSoftCache<String, String> cache = build(builder().executor(queued::add), key -> "new");
    cache.put("a", "old");
    for (int i = 0; i < 25; i++) {
      var unused = cache.refresh("a");
      advance(Duration.ofMillis(100));
    }

    assertThat(queued).hasSize(3);
    queued.forEach(Runnable::run);
    assertThat(cache.stats().loadSuccessCount()).isOne();
  }

  @Test
  void refusedRetriesDoNotPutOffTheEndOfADroppedRefresh() {
    LoadingSoftCache<String, String> cache = buildWithRoomForOneTask();
    var dropped = cache.refresh("a");
    for (int minute = 0; minute < 4; minute++) {
      advance(MINUTE);
      assertThat(cache.refresh("a")).isCompletedExceptionally();
    }
    assertThat(dropped).isNotDone();

    advance(MINUTE);
    cache.cleanUp();

    until(dropped::isDone);
    assertThatThrownBy(dropped::join).hasCauseInstanceOf(RejectedExecutionException.class);
  }

  @Test
  void aRefusedRetryIsNotKept() {
    LoadingSoftCache<String, String> cache = buildWithRoomForOneTask();
    var waiting = cache.refresh("a");
    advance(MINUTE);
    var refused = new WeakReference<>(cache.refresh("a"));

    collectUntil(() -> refused.refersTo(null));

    queued.remove().run();
    assertThat(waiting).isCompletedWithValue("new");
  }

  private LoadingSoftCache<String, String> buildWithRoomForOneTask() {
    Executor executor =
        task -> {
          if (!queued.isEmpty()) {
            throw new RejectedExecutionException("The queue is full");
          }
          queued.add(task);
        };
    LoadingSoftCache<String, String> cache = build(builder().executor(executor), key -> "new");
    cache.put("a", "old");
    return cache;
  }

  @Test
  void aRefreshDoesNotWaitForOneWhoseCallerHasTimedOut() {
    AtomicInteger calls = new AtomicInteger();
    LoadingSoftCache<String, String> cache =
        buildAsync(
            builder().executor(Runnable::run),
            (key, executor) -> calls.getAndIncrement() == 0 ? lost : completedFuture("new"));
    cache.put("a", "old");
    cache.refresh("a").completeExceptionally(new TimeoutException());
    advance(Duration.ofSeconds(1));

    assertThat(cache.refresh("a")).isCompletedWithValue("new");

    lost.complete("late");
    assertThat(cache.getIfPresent("a")).isEqualTo("new");
  }

  @Test
  void callersWhoGaveUpAreNotKept() {
    SoftCache<String, String> cache = build(builder());
    var patient = cache.getAsync("a", key -> lost);
    var cancelled = new WeakReference<>(cache.getAsync("a", neverCalled()));
    var timedOut = new WeakReference<>(cache.getAsync("a", neverCalled()));
    var unused = cancelled.get().cancel(true);
    timedOut.get().completeExceptionally(new TimeoutException());

    collectUntil(() -> cancelled.refersTo(null) && timedOut.refersTo(null));

    lost.complete("1");
    assertThat(patient).isCompletedWithValue("1");
  }

  @Test
  void onceEveryCallerHasTimedOutTheNextTriesItsOwnLoader() {
    SoftCache<String, String> cache = build(builder());
    cache.getAsync("a", key -> lost).completeExceptionally(new TimeoutException());

    assertThat(cache.get("a", key -> "own")).isEqualTo("own");

    lost.complete("late");
    assertThat(cache.getIfPresent("a")).isEqualTo("own");
  }

  /** Otherwise a source that is slower than its callers' patience would never be cached. */
  @Test
  void aSlowReplyStillServesTheCallersWhoCameAfterATimeOut() {
    SoftCache<String, String> cache = build(builder());
    cache.getAsync("a", key -> lost).completeExceptionally(new TimeoutException());
    var next = cache.getAsync("a", key -> new CompletableFuture<>());

    lost.complete("slow");

    assertThat(next).isCompletedWithValue("slow");
    assertThat(cache.getIfPresent("a")).isEqualTo("slow");
  }

  @Test
  void withNoTimeOutALostReplyIsWrittenOffAndFailsNobody() {
    ManualCache<String, String> cache = build(builder());
    var first = cache.getAsync("a", key -> lost);
    var untouched = cache.getAsync("b", key -> new CompletableFuture<>());
    var async = cache.getAsync("a", key -> completedFuture("own"));
    var blocked = waitingInThread(() -> cache.get("a", key -> "own"));

    advance(MINUTE.multipliedBy(5));
    cache.cleanUp();

    assertThat(List.of(async.join(), blocked.join())).containsOnly("own");
    until(cache.writes.claims::isEmpty);
    lost.complete("late");
    assertThat(first).isCompletedWithValue("late");
    assertThat(untouched).isNotDone();
    assertThat(cache.getIfPresent("a")).isEqualTo("own");
  }

  @ParameterizedTest
  @CsvSource({"get, 60", "getAll, 60", "getAsync, 4", "executor, 4"})
  void whoeverTakesOverAQueuedLoadDoesNotInheritItsDeadline(String taker, int minutes) {
    AtomicReference<SoftCache<String, String>> self = new AtomicReference<>();
    Supplier<String> slow =
        () -> {
          advance(MINUTE.multipliedBy(minutes));
          self.get().cleanUp();
          return "slow";
        };
    LoadingSoftCache<String, String> cache =
        build(builder().executor(queued::add), key -> slow.get());
    self.set(cache);
    var first = cache.getAsync("a");
    advance(MINUTE.multipliedBy(4));

    switch (taker) {
      case "get" -> cache.get("a");
      case "getAll" -> cache.getAll(List.of("a"), keys -> Map.of("a", slow.get()));
      case "getAsync" -> cache.getAsync("a", key -> completedFuture(slow.get())).join();
      default -> queued.remove().run();
    }

    assertThat(cache.getIfPresent("a")).isEqualTo("slow");
    assertThat(first).isCompletedWithValue("slow");
    assertThat(cache.stats().loadFailureCount()).isZero();
  }

  @Test
  void aTimeOutFailsThoseWhoWaitAndFreesTheKeyInAnIdleCache() {
    SoftCache<String, String> cache = build(builder().loadTimeout(Duration.ofMillis(80)));
    var first = cache.getAsync("a", key -> lost);
    var blocked = waitingInThread(() -> cache.get("a", neverCalled()));
    var overtaken = cache.getAsync("b", key -> lost);
    cache.invalidate("b");

    advance(Duration.ofMillis(80));

    for (var call : List.of(first, blocked, overtaken)) {
      assertThatThrownBy(call::join).hasRootCauseInstanceOf(TimeoutException.class);
    }
    lost.complete("late");
    assertThat(cache.get("a", key -> "own")).isEqualTo("own");
    assertThat(cache.stats().loadFailureCount()).isEqualTo(2);
  }

  @Test
  void aBlockedLoaderThatIsOutOfTimeServesOnlyItsOwnCaller() {
    SoftCache<String, String> cache = build(builder().loadTimeout(MINUTE));
    var slow = inThread(() -> cache.get("a", after(gate, "late")));
    gate.awaitEntry();
    var blocked = waitingInThread(() -> cache.get("a", neverCalled()));

    advance(MINUTE);

    assertThat(cache.get("a", key -> "own")).isEqualTo("own");
    assertThatThrownBy(blocked::join).hasRootCauseInstanceOf(TimeoutException.class);
    gate.open();
    assertThat(slow.join()).isEqualTo("late");
    assertThat(cache.getIfPresent("a")).isEqualTo("own");
  }

  @Test
  void aBlockedLoaderThatNobodyJoinedInTimeFailsNoNewcomer() {
    SoftCache<String, String> cache = build(builder().loadTimeout(MINUTE));
    var slow = inThread(() -> cache.get("a", after(gate, "late")));
    gate.awaitEntry();

    advance(MINUTE);

    assertThat(inThread(() -> cache.get("a", key -> "own")).join()).isEqualTo("own");
    gate.open();
    assertThat(slow.join()).isEqualTo("late");
  }

  @Test
  void aRetryAfterATimeOutRunsItsOwnLoaderThoughOthersStillWait() {
    SoftCache<String, String> cache = build(builder());
    var first = cache.getAsync("a", key -> lost);
    var patient = cache.getAsync("a", neverCalled());
    CompletableFuture<String> second = new CompletableFuture<>();
    var retried = first.exceptionallyCompose(e -> cache.getAsync("a", key -> second));

    first.completeExceptionally(new TimeoutException());
    lost.completeExceptionally(new IllegalStateException("the first attempt's own end"));
    second.complete("own");

    assertThat(retried).isCompletedWithValue("own");
    assertThat(patient).isCompletedWithValue("own");
    assertThat(cache.getIfPresent("a")).isEqualTo("own");
  }

  @Test
  void aBackgroundLoadThatHangsIsNotStartedAgainWithNoNewCaller() {
    LoadingSoftCache<String, String> cache =
        build(builder().executor(queued::add), key -> after(gate, "late").apply(key));
    var result = cache.getAsync("a");
    threads.execute(queued.remove());
    gate.awaitEntry();

    advance(MINUTE.multipliedBy(5));
    cache.cleanUp();
    flush();

    assertThat(queued).isEmpty();
    gate.open();
    assertThat(result.join()).isEqualTo("late");
  }

  @Test
  void aLateValueIsNotStoredEvenIfNobodyWaitedForIt() {
    SoftCache<String, Long> cache = build(builder().loadTimeout(MINUTE));

    assertThat(cache.get("a", key -> nanos.addAndGet(MINUTE.toNanos()))).isPositive();

    assertThat(cache.getIfPresent("a")).isNull();
  }
}
