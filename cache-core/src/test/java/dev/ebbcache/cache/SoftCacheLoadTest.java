package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.PRESSURE;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.testing.Gate;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SoftCacheLoadTest extends SoftCacheFixture {
  private final Gate gate = new Gate();
  private final ManualCache<String, String> cache = build(builder());

  private CompletableFuture<String> slowLoad(String key, Function<String, String> loader) {
    CompletableFuture<String> result = inThread(() -> cache.get(key, loader));
    gate.awaitEntry();
    return result;
  }

  @Test
  void callersShareOneLoad() {
    var first = slowLoad("a", after(gate, "1"));
    var second = waitingInThread(() -> cache.get("a", neverCalled()));
    var third = cache.getAsync("a", neverCalled());
    gate.open();

    assertThat(List.of(first.join(), second.join(), third.join())).containsOnly("1");
    assertThat(cache.get("a", neverCalled())).isEqualTo("1");
    SoftCacheStats stats = cache.stats();
    assertThat(List.of(stats.hitCount(), stats.missCount(), stats.loadSuccessCount()))
        .containsExactly(1L, 3L, 1L);
    assertThat(stats.hitRate()).isEqualTo(0.25);
    assertThat(stats.totalLoadTime()).isPositive();
  }

  @Test
  void aNullIsSharedAndNotCached() {
    var first = slowLoad("a", after(gate, null));
    var second = waitingInThread(() -> cache.get("a", neverCalled()));
    gate.open();

    assertThat(first.join()).isNull();
    assertThat(second.join()).isNull();
    assertThat(cache.stats().loadFailureCount()).isEqualTo(1);
    assertThat(cache.get("a", key -> "1")).isEqualTo("1");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFailureIsSharedAndNotCached(boolean error) {
    Throwable failure = error ? new LinkageError("on purpose") : new ArithmeticException();
    var first =
        slowLoad(
            "a",
            key -> {
              gate.run();
              throw Claim.unchecked(failure);
            });
    var second = waitingInThread(() -> cache.get("a", neverCalled()));
    gate.open();

    assertThatThrownBy(first::join).cause().isSameAs(failure);
    assertThatThrownBy(second::join).cause().isSameAs(failure);
    assertThat(cache.stats().loadFailureCount()).isEqualTo(1);
    assertThat(cache.get("a", key -> "1")).isEqualTo("1");
  }

  @Test
  void anInterruptedLoaderFailsAndKeepsTheInterrupt() {
    LoadingSoftCache<String, String> loading =
        build(builder(), key -> new CompletableFuture<String>().get());
    Thread.currentThread().interrupt();

    Throwable thrown = catchThrowable(() -> loading.get("a"));

    assertThat(Thread.interrupted()).isTrue();
    assertThat(thrown)
        .isInstanceOf(CompletionException.class)
        .hasCauseInstanceOf(InterruptedException.class);
  }

  @Test
  void anInterruptedWaiterGetsTheValueAndKeepsTheInterrupt() {
    var first = slowLoad("a", after(gate, "1"));
    var waiter =
        waitingInThread(
            () -> {
              Thread.currentThread().interrupt();
              return cache.get("a", neverCalled()) + " " + Thread.interrupted();
            });
    gate.open();

    assertThat(first.join()).isEqualTo("1");
    assertThat(waiter.join()).isEqualTo("1 true");
  }

  @Test
  void aHangingLoadHoldsUpNoOtherKeyNoEvictionAndNoDraining() {
    String collidingKey = "BB";
    var hanging = slowLoad("Aa", after(gate, "late"));

    assertThat(cache.getIfPresent("Aa")).isNull();
    assertThat(cache.get(collidingKey, key -> "1")).isEqualTo("1");
    IntStream.range(0, 2_000).forEach(i -> cache.put("key" + i, "value"));
    cache.table.capacity.limit(10, 0);
    assertThat(cache.estimatedSize()).isEqualTo(10);
    clearSoftValues(cache);
    until(() -> cache.estimatedSize() == 0);

    assertThat(hanging).isNotDone();
    gate.open();
    assertThat(hanging.join()).isEqualTo("late");
  }

  @Test
  void loadsNest() {
    AtomicReference<LoadingSoftCache<Integer, Long>> fibonacci = new AtomicReference<>();
    fibonacci.set(
        build(builder(), n -> n < 2 ? n : fibonacci.get().get(n - 1) + fibonacci.get().get(n - 2)));

    assertThat(fibonacci.get().get(80)).isEqualTo(23_416_728_348_467_685L);
    assertThat(fibonacci.get().stats().loadSuccessCount()).isEqualTo(81);
  }

  @Test
  void loadsThatOverflowTheStackLeaveNoKeyStuck() {
    ManualCache<Integer, String> deep = build(builder());
    AtomicInteger deepest = new AtomicInteger();
    Function<Integer, String> endless =
        new Function<>() {
          @Override
          public String apply(Integer key) {
            deepest.set(key);
            return deep.get(key + 1, this);
          }
        };

    for (int padding = 0; padding < 20; padding++) {
      int frames = padding;
      assertThatThrownBy(() -> below(frames, () -> deep.get(0, endless)))
          .isInstanceOf(StackOverflowError.class);
      for (int key = deepest.get() - 5; key <= deepest.get() + 1; key++) {
        assertThat(deep.get(key, same -> null)).isNull();
      }
    }
  }

  private static String below(int frames, Supplier<String> call) {
    return frames == 0 ? call.get() : below(frames - 1, call);
  }

  @Test
  void aCycleInOneThreadNamesItsKeys() {
    assertThatIllegalStateException()
        .isThrownBy(
            () ->
                cache.get(
                    "a",
                    a -> cache.get("b", b -> cache.get("c", c -> cache.get("a", neverCalled())))))
        .withMessageContaining("\"a\" -> \"b\" -> \"c\" -> \"a\"");
    assertThat(cache.get("b", key -> "1")).isEqualTo("1");
  }

  @Test
  void aCycleAcrossThreadsFailsBoth() {
    var first =
        slowLoad(
            "left",
            key -> {
              gate.run();
              return cache.get("right", neverCalled());
            });
    var second = waitingInThread(() -> cache.get("right", key -> cache.get("left", neverCalled())));
    gate.open();

    for (var call : List.of(first, second)) {
      assertThatThrownBy(call::join)
          .cause()
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContainingAll("left", "right");
    }
  }

  @Test
  void aPutDuringALoadWins() {
    var load = slowLoad("a", after(gate, "stale"));
    cache.put("a", "fresh");
    gate.open();

    assertThat(load.join()).isEqualTo("stale");
    assertThat(cache.getIfPresent("a")).isEqualTo("fresh");
    assertThat(removals()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"invalidate", "invalidateAll", "remove", "clear", "compute"})
  void anInvalidationDuringALoadWinsAndLaterCallersDoNotJoinIt(String how) {
    var load = slowLoad("a", after(gate, "stale"));
    switch (how) {
      case "invalidate" -> cache.invalidate("a");
      case "invalidateAll" -> cache.invalidateAll();
      case "remove" -> cache.asMap().remove("a");
      case "clear" -> cache.asMap().clear();
      default -> cache.asMap().compute("a", (key, old) -> null);
    }
    CompletableFuture<String> fresh = new CompletableFuture<>();
    var later = cache.getAsync("a", key -> fresh);
    gate.open();

    assertThat(load.join()).isEqualTo("stale");
    assertThat(cache.getIfPresent("a")).isNull();
    fresh.complete("fresh");
    assertThat(later).isCompletedWithValue("fresh");
    assertThat(cache.getIfPresent("a")).isEqualTo("fresh");
  }

  @Test
  void aConditionalWriteThatChangesNothingSparesTheLoad() {
    var load = slowLoad("a", after(gate, "1"));
    assertThat(cache.asMap().replace("a", "2")).isNull();
    assertThat(cache.asMap().remove("a", "2")).isFalse();
    gate.open();

    assertThat(load.join()).isEqualTo(cache.getIfPresent("a")).isEqualTo("1");
  }

  @Test
  void callersGetTheirValueEvenIfTheCacheCannotKeepIt() {
    cache.table.capacity.limit(0, 0);
    var first = slowLoad("a", after(gate, "1"));
    var second = waitingInThread(() -> cache.get("a", neverCalled()));
    gate.open();

    assertThat(List.of(first.join(), second.join())).containsOnly("1");
    assertThat(removals()).containsExactly(new Removal("a", "1", PRESSURE));
  }

  @Test
  void aSlowComputeHoldsUpOnlyWritersOfItsKey() {
    cache.put("Aa", "1");
    var compute =
        inThread(
            () -> cache.asMap().compute("Aa", (key, old) -> old + after(gate, "2").apply(key)));
    gate.awaitEntry();
    var put = waitingInThread(() -> cache.asMap().put("Aa", "3"));

    assertThat(cache.getIfPresent("Aa")).isEqualTo("1");
    assertThat(cache.asMap().merge("BB", "x", String::concat)).isEqualTo("x");
    gate.open();
    assertThat(compute.join()).isEqualTo(put.join()).isEqualTo("12");
  }

  @Test
  void aComputeThatWritesItsOwnKeyIsRefused() {
    assertThatIllegalStateException()
        .isThrownBy(() -> cache.asMap().computeIfAbsent("own", key -> cache.asMap().put(key, "1")))
        .withMessageContaining("own");
    assertThat(cache.asMap()).isEmpty();
  }

  @Test
  void invalidateAllRemovesWhatARunningComputeAdds() {
    var compute = inThread(() -> cache.asMap().computeIfAbsent("a", after(gate, "stale")));
    gate.awaitEntry();
    var afterwards =
        waitingInThread(
            () -> {
              cache.invalidateAll();
              return cache.getIfPresent("a");
            });
    gate.open();

    assertThat(compute.join()).isEqualTo("stale");
    assertThat(afterwards.join()).isNull();
  }

  @Test
  void anInterruptOfTheLoadingThreadIsItsCallersAlone() {
    CountDownLatch never = new CountDownLatch(1);
    CompletableFuture<Thread> loader = new CompletableFuture<>();
    LoadingSoftCache<String, String> loading =
        build(
            builder(),
            key -> {
              if (loader.complete(Thread.currentThread())) {
                never.await();
              }
              return "own";
            });
    var interrupted = inThread(() -> loading.get("a"));
    loader.join();
    var blocked = waitingInThread(() -> loading.get("a"));
    var async = loading.getAsync("a");

    loader.join().interrupt();

    assertThatThrownBy(interrupted::join).hasRootCauseInstanceOf(InterruptedException.class);
    assertThat(List.of(blocked.join(), async.join())).containsOnly("own");
  }

  @Test
  void aCheckedExceptionOfAFunctionIsThrownAsItIsAndWrappedForThoseWhoWaited() {
    IOException failure = new IOException("as from Kotlin");
    assertThatThrownBy(() -> cache.getAll(List.of("a"), keys -> sneak(failure))).isSameAs(failure);
    assertThatThrownBy(() -> cache.asMap().computeIfAbsent("a", key -> sneak(failure)))
        .isSameAs(failure);
    Function<String, String> loader = key -> after(gate, "").apply(key) + sneak(failure);
    var own = inThread(() -> catchThrowable(() -> cache.get("a", loader)));
    gate.awaitEntry();
    var waiter = waitingInThread(() -> catchThrowable(() -> cache.get("a", neverCalled())));

    gate.open();

    assertThat(own.join()).isSameAs(failure);
    assertThat(waiter.join()).isInstanceOf(CompletionException.class).cause().isSameAs(failure);
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  private static <R, T extends Throwable> R sneak(Throwable failure) throws T {
    throw (T) failure;
  }

  @Test
  void aMissDuringAFunctionGetsItsResultAndGetAsyncDoesNotWait() {
    var compute = inThread(() -> cache.asMap().computeIfAbsent("a", after(gate, "1")));
    gate.awaitEntry();
    var async = cache.getAsync("a", neverCalled());
    var blocked = waitingInThread(() -> cache.get("a", neverCalled()));

    gate.open();

    assertThat(List.of(compute.join(), async.join(), blocked.join())).containsOnly("1");
  }
}
