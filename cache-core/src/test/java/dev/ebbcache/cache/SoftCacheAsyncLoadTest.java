package dev.ebbcache.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.Gate;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class SoftCacheAsyncLoadTest extends SoftCacheFixture {
  private final SoftCache<String, String> cache = build(builder());
  private final CompletableFuture<String> source = new CompletableFuture<>();

  @Test
  void theValueIsStoredBeforeAnyCallerHearsOfIt() {
    var seen = cache.getAsync("a", key -> source).thenApply(value -> cache.getIfPresent("a"));
    var blocked = waitingInThread(() -> cache.get("a", neverCalled()));
    source.complete("1");

    assertThat(seen).isCompletedWithValue("1");
    assertThat(blocked.join()).isEqualTo("1");
    assertThat(cache.getAsync("a", neverCalled())).isCompletedWithValue("1");
  }

  @Test
  void aCallerWhoCancelsOrCompletesItsFutureHarmsNoOther() {
    cache.getAsync("a", key -> source).cancel(true);
    cache.getAsync("a", neverCalled()).complete("forged");
    var third = cache.getAsync("a", neverCalled());
    source.complete("1");

    assertThat(third).isCompletedWithValue("1");
    assertThat(cache.getIfPresent("a")).isEqualTo("1");
  }

  @Test
  void aFailedFutureReachesEveryCallerAndIsNotCached() {
    IOException failure = new IOException("on purpose");
    var first = cache.getAsync("a", key -> source.thenApply(String::trim));
    var blocked = waitingInThread(() -> catchThrowable(() -> cache.get("a", neverCalled())));
    source.completeExceptionally(failure);

    assertThatThrownBy(first::join).cause().isSameAs(failure);
    assertThat(blocked.join()).isInstanceOf(CompletionException.class).cause().isSameAs(failure);
    assertThat(cache.stats().loadFailureCount()).isEqualTo(1);
    assertThat(cache.get("a", key -> "1")).isEqualTo("1");
  }

  @Test
  void aLoaderThatThrowsOrReturnsNoFutureFailsTheFuture() {
    assertThatThrownBy(cache.getAsync("a", neverCalled())::join)
        .hasCauseInstanceOf(AssertionError.class);
    assertThatThrownBy(cache.getAsync("a", key -> null)::join).hasMessageContaining("null future");
    assertThat(cache.getAsync("a", key -> CompletableFuture.completedFuture(null)))
        .isCompletedWithValue(null);
    assertThat(cache.stats().loadFailureCount()).isEqualTo(3);
  }

  @Test
  void aLoaderThatAsksForItsOwnKeyFails() {
    var result = cache.getAsync("own", key -> cache.getAsync(key, neverCalled()));

    assertThat(result).isCompletedExceptionally();
    assertThatThrownBy(result::join)
        .cause()
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("own");
  }

  @Test
  void theThreadThatStartedALoadMayWaitForIt() {
    var waiter =
        waitingInThread(
            () -> {
              var unused = cache.getAsync("a", key -> source);
              return cache.get("a", neverCalled());
            });
    source.complete("1");

    assertThat(waiter.join()).isEqualTo("1");
  }

  @Test
  void aWeigherThatThrowsFailsTheLoad() {
    SoftCache<String, String> weighed = build(builder().weigher((key, value) -> -1));
    var result = weighed.getAsync("a", key -> source);
    source.complete("1");

    assertThatThrownBy(result::join)
        .hasMessageContaining("The weigher's result must be zero or positive, but was -1");
  }

  @Test
  void aCancelledSourceFailsOnlyTheCallerWhoseItWas() {
    var first = cache.getAsync("a", key -> source);
    var second = cache.getAsync("a", key -> CompletableFuture.completedFuture("own"));

    source.cancel(true);

    assertThatThrownBy(first::join).hasCauseInstanceOf(CancellationException.class);
    assertThat(second.join()).isEqualTo("own");
  }

  @Test
  void aLoaderOfFuturesServesEveryKindOfRead() {
    LoadingSoftCache<String, String> loading =
        buildAsync(
            builder().refreshAfterWrite(1, TimeUnit.MINUTES).executor(Runnable::run),
            new AsyncCacheLoader<String, String>() {
              @Override
              public CompletableFuture<String> asyncLoad(String key, Executor executor) {
                return CompletableFuture.supplyAsync(() -> key.substring(1), executor);
              }

              @Override
              public CompletableFuture<String> asyncReload(String key, String old, Executor on) {
                return source.thenApply(old::concat);
              }
            });

    assertThat(loading.getAsync("_a")).isCompletedWithValue("a");
    assertThat(loading.getAll(List.of("_a", "_b"))).isEqualTo(Map.of("_a", "a", "_b", "b"));
    assertThatThrownBy(() -> loading.get("")).isInstanceOf(IndexOutOfBoundsException.class);
    advance(Duration.ofMinutes(1));
    assertThat(loading.get("_a")).isEqualTo("a");
    source.complete("2");
    assertThat(loading.get("_a")).isEqualTo("a2");
  }

  @Test
  void closingTheDrainerDropsTheQueuedTasksOfALoaderOfFutures() {
    Drainer closing =
        Drainer.builder()
            .workers(1)
            .spareWorkers(0)
            .slowTaskThreshold(Duration.ofMillis(50))
            .build();
    Gate gate = new Gate();
    LoadingSoftCache<String, String> loading =
        SoftCache.builder()
            .drainer(closing)
            .buildAsync(
                (key, executor) ->
                    CompletableFuture.supplyAsync(() -> after(gate, key).apply(key), executor));
    var running = loading.getAsync("running");
    gate.awaitEntry();
    var queued = loading.getAsync("queued");

    threads.execute(closing::close);

    assertThatThrownBy(queued::join).hasCauseInstanceOf(RejectedExecutionException.class);
    gate.open();
    assertThat(running.join()).isEqualTo("running");
  }
}
