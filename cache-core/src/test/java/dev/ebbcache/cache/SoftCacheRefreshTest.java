package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.EXPLICIT;
import static dev.ebbcache.RemovalCause.REPLACED;
import static dev.ebbcache.testing.Waiting.collectUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.testing.Gate;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SoftCacheRefreshTest extends SoftCacheFixture {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private final Queue<Runnable> queued = new ConcurrentLinkedQueue<>();
  private final AtomicReference<Callable<String>> source = new AtomicReference<>(() -> "new");
  private final LoadingSoftCache<String, String> cache =
      build(builder().refreshAfterWrite(MINUTE).executor(queued::add), key -> source.get().call());

  @Test
  void aReadOfAnOldValueReturnsItAndStartsOneRefresh() {
    cache.put("a", "old");
    advance(MINUTE.minusNanos(1));
    assertThat(cache.get("a")).isEqualTo("old");
    assertThat(queued).isEmpty();
    advance(Duration.ofNanos(1));
    assertThat(cache.get("a")).isEqualTo("old");
    assertThat(cache.getIfPresent("a")).isEqualTo("old");
    var joined = cache.refresh("a");

    queued.remove().run();

    assertThat(joined).isCompletedWithValue("new");
    assertThat(cache.get("a")).isEqualTo("new");
    assertThat(queued).isEmpty();
    assertThat(removals()).containsExactly(new Removal("a", "old", REPLACED));
  }

  @Test
  void reloadSeesTheOldValueAndRunsOnAWorkerByDefault() {
    LoadingSoftCache<String, String> reloading =
        build(
            builder(),
            new CacheLoader<String, String>() {
              @Override
              public String load(String key) {
                return "loaded";
              }

              @Override
              public String reload(String key, String oldValue) {
                return oldValue + " on " + Thread.currentThread().getName();
              }
            });

    assertThat(reloading.refresh("a").join()).isEqualTo("loaded");
    assertThat(reloading.refresh("a").join()).startsWith("loaded on ").contains("worker");
  }

  @Test
  void aFailedRefreshKeepsTheOldValueAndIsLoggedAndCounted() {
    cache.put("a", "old");
    source.set(
        () -> {
          throw new IOException("on purpose");
        });
    var refresh = cache.refresh("a");
    queued.remove().run();

    assertThatThrownBy(refresh::join).hasCauseInstanceOf(IOException.class);
    assertThat(cache.get("a")).isEqualTo("old");
    assertThat(log.containing("A refresh failed"))
        .singleElement()
        .asString()
        .contains("on purpose");
    assertThat(cache.stats().loadFailureCount()).isEqualTo(1);
    assertThat(cache.stats().failedTaskCount()).isEqualTo(1);
  }

  @Test
  void aRefreshThatFindsNothingRemovesTheEntry() {
    cache.put("a", "old");
    source.set(() -> null);
    var refresh = cache.refresh("a");
    queued.remove().run();

    assertThat(refresh).isCompletedWithValue(null);
    assertThat(removals()).containsExactly(new Removal("a", "old", EXPLICIT));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aWriteDuringARefreshWins(boolean put) {
    Gate gate = new Gate();
    cache.put("a", "old");
    source.set(() -> after(gate, "stale").apply("a"));
    var refresh = cache.refresh("a");
    threads.execute(queued.remove());
    gate.awaitEntry();
    if (put) {
      cache.put("a", "fresh");
    } else {
      cache.invalidate("a");
    }
    gate.open();

    assertThat(refresh.join()).isEqualTo("stale");
    assertThat(cache.getIfPresent("a")).isEqualTo(put ? "fresh" : null);
  }

  @Test
  void aMissDoesNotWaitForTheExecutorButDoesTheQueuedRefreshItself() {
    var refresh = cache.refresh("a");

    assertThat(inThread(() -> cache.get("a")).join()).isEqualTo("new");
    assertThat(refresh).isCompletedWithValue("new");
    queued.remove().run();
    assertThat(cache.stats().loadSuccessCount()).isEqualTo(1);
  }

  @Test
  void aRejectingExecutorHarmsNoReadAndIsTriedAgain() {
    AtomicBoolean rejecting = new AtomicBoolean(true);
    LoadingSoftCache<String, String> rejected =
        build(
            builder()
                .refreshAfterWrite(MINUTE)
                .executor(
                    task -> {
                      if (rejecting.get()) {
                        throw new RejectedExecutionException("on purpose");
                      }
                      task.run();
                    }),
            key -> "new");
    rejected.put("a", "old");
    advance(MINUTE);

    assertThat(rejected.get("a")).isEqualTo("old");
    assertThatThrownBy(rejected.refresh("a")::join)
        .hasCauseInstanceOf(RejectedExecutionException.class);
    assertThat(rejected.get("absent")).isEqualTo("new");
    assertThat(rejected.stats().failedTaskCount()).isEqualTo(2);
    rejecting.set(false);
    assertThat(rejected.get("a")).isEqualTo("old");
    assertThat(rejected.get("a")).isEqualTo("new");
  }

  @Test
  void aWriteBetweenAStaleReadAndItsRefreshWins() {
    SelfLoadingCache<String, String> inside = (SelfLoadingCache<String, String>) cache;
    cache.put("a", "old");
    Slot<String> read = inside.table.find("a");
    cache.put("a", "fresh");
    advance(MINUTE);
    inside.onHit("a", read);
    queued.remove().run();

    assertThat(cache.getIfPresentQuietly("a")).isEqualTo("fresh");
  }

  @ParameterizedTest
  @ValueSource(strings = {"invalidate", "evict", "collect"})
  void anAutomaticRefreshWhoseEntryHasGoneIsNotRun(String how) {
    cache.put("a", "old");
    advance(MINUTE);
    assertThat(cache.get("a")).isEqualTo("old");
    lose("a", how);

    queued.remove().run();

    assertThat(cache.stats().loadSuccessCount()).isZero();
    cache.invalidate("a");
  }

  @ParameterizedTest
  @CsvSource({
    "invalidate, false,", "evict, false,", "collect, false, new",
    "invalidate, true,", "evict, true,", "collect, true, new"
  })
  void anExplicitRefreshWhoseEntryHasGoneStillGivesAValue(
      String how, boolean joinsAnAutomaticOne, String stored) {
    cache.put("a", "old");
    if (joinsAnAutomaticOne) {
      advance(MINUTE);
      assertThat(cache.get("a")).isEqualTo("old");
    }
    var refresh = cache.refresh("a");
    lose("a", how);

    queued.remove().run();

    assertThat(refresh).isCompletedWithValue("new");
    assertThat(cache.getIfPresentQuietly("a")).isEqualTo(stored);
    assertThat(queued).isEmpty();
  }

  private void lose(String key, String how) {
    switch (how) {
      case "invalidate" -> cache.invalidate(key);
      case "evict" -> cache.setMaximum(0);
      default -> clearSoftValuesUnannounced((ManualCache<?, ?>) cache);
    }
    cache.setMaximum(10);
  }

  @Test
  void aRefreshHasItsCallersContextClassLoaderAndGivesTheThreadsOwnBack() {
    ClassLoader application = new ClassLoader(null) {};
    ClassLoader own = Thread.currentThread().getContextClassLoader();
    source.set(() -> "" + (Thread.currentThread().getContextClassLoader() == application));
    var refresh = refreshFrom(application);

    queued.remove().run();

    assertThat(refresh).isCompletedWithValue("true");
    assertThat(Thread.currentThread().getContextClassLoader()).isSameAs(own);
  }

  @Test
  void aQueuedRefreshPinsNoClassLoader() {
    ClassLoader application = new ClassLoader(null) {};
    WeakReference<Object> undeployed = new WeakReference<>(application);
    var refresh = refreshFrom(application);
    application = null;

    collectUntil(() -> undeployed.refersTo(null));

    queued.remove().run();
    assertThat(refresh).isCompletedWithValue("new");
  }

  private CompletableFuture<String> refreshFrom(ClassLoader context) {
    ClassLoader own = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(context);
    try {
      return cache.refresh("a");
    } finally {
      Thread.currentThread().setContextClassLoader(own);
    }
  }

  @Test
  void refreshAllGivesTheNewValues() {
    cache.put("b", "old");

    var all = cache.refreshAll(List.of("b", "a", "b"));
    queued.remove().run();
    assertThat(all).isNotDone();
    queued.remove().run();

    assertThat(all.join()).containsExactly(Map.entry("b", "new"), Map.entry("a", "new"));
    assertThat(queued).isEmpty();
  }

  @Test
  void getAsyncRunsABlockingLoaderOnTheExecutor() {
    var first = cache.getAsync("a");
    assertThat(first).isNotDone();
    var second = cache.getAsync("a");

    queued.forEach(Runnable::run);

    assertThat(List.of(first.join(), second.join())).containsOnly("new");
    assertThat(cache.stats().loadSuccessCount()).isOne();
  }

  /** The weigher holds the refresh where it can no longer be overtaken. */
  @Test
  void aMissDoesNotTakeTheOutcomeOfARefresh() {
    Gate gate = new Gate();
    LoadingSoftCache<String, String> weighed =
        build(
            builder()
                .executor(threads)
                .expireAfterWrite(MINUTE)
                .weigher((key, value) -> value.equals("new") ? after(gate, -1).apply(key) : 1),
            key -> "new");
    weighed.put("a", "old");
    var refresh = weighed.refresh("a");
    gate.awaitEntry();
    advance(MINUTE);
    var async = weighed.getAsync("a", key -> CompletableFuture.completedFuture("own"));
    var blocked = waitingInThread(() -> weighed.get("a", key -> "own"));

    gate.open();

    assertThatThrownBy(refresh::join).hasMessageContaining("weigher");
    assertThat(List.of(async.join(), blocked.join())).containsOnly("own");
  }

  @Test
  void aLoaderMayAskForARefreshOfItsOwnKey() {
    AtomicReference<CompletableFuture<String>> refresh = new AtomicReference<>();
    source.set(() -> refresh.compareAndSet(null, cache.refresh("a")) ? "1" : "2");

    assertThat(cache.get("a")).isEqualTo("1");

    assertThat(refresh.get()).isCompletedWithValue("1");
  }
}
