package dev.ebbcache.cache;

import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.Gate;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;

/** What becomes of a queued load's task holds up and fails no other caller of its key. */
class QueuedLoadTest extends SoftCacheFixture {
  private final Gate gate = new Gate();
  private SelfLoadingCache<String, String> cache;
  private CompletableFuture<String> taker;
  private CompletableFuture<String> joined;

  /** The ticker stops the thread that queues the load, at its first look after listing it. */
  @Test
  void aMissThatMeetsALoadJustAsItIsQueuedDoesNotWaitForTheExecutor() {
    Thread tester = Thread.currentThread();
    AtomicBoolean met = new AtomicBoolean();
    AtomicReference<String> missed = new AtomicReference<>();
    Runnable miss =
        () -> {
          if (Thread.currentThread() == tester
              && cache != null
              && !cache.writes.claims.isEmpty()
              && met.compareAndSet(false, true)) {
            missed.set(inThread(() -> cache.get("a", key -> "own")).join());
          }
        };
    LongSupplier ticker =
        () -> {
          miss.run();
          return 0;
        };
    cache = build(builder().ticker(ticker).executor(dropped -> miss.run()), key -> "queued");

    assertThat(cache.getAsync("a")).isCompletedWithValue("own");
    assertThat(missed).hasValue("own");
  }

  @Test
  void anExecutorsRefusalDoesNotFailALoadThatWasTakenOver() {
    Executor refusing =
        task -> {
          takeOverAndJoin();
          throw new RejectedExecutionException("on purpose");
        };
    cache = build(builder().executor(refusing), key -> "queued");

    assertThatThrownBy(cache.getAsync("a")::join)
        .hasCauseInstanceOf(RejectedExecutionException.class);

    assertThatTheTakerServesEverybody();
  }

  @Test
  void closingTheDrainerDoesNotFailALoadThatWasTakenOver() {
    Gate worker = new Gate();
    Drainer closing =
        Drainer.builder().workers(1).spareWorkers(0).slowTaskThreshold(Duration.ofHours(1)).build();
    cache = build(builder().drainer(closing), key -> after(worker, key).apply(key));
    var running = cache.getAsync("running");
    worker.awaitEntry();
    var queued = cache.getAsync("a");
    takeOverAndJoin();

    var closed = CompletableFuture.runAsync(closing::close, threads);
    until(() -> !cache.table.lane.offer(() -> {}, () -> {}));
    worker.open();
    closed.join();

    assertThatTheTakerServesEverybody();
    assertThat(queued.join()).isEqualTo("own");
    assertThat(running.join()).isEqualTo("running");
  }

  /** A closed drainer runs no timer that could tidy up. */
  @Test
  void aWriteThatAFutureFollowedIsForgottenWhenItEnds() {
    Drainer closed = Drainer.builder().build();
    cache = build(builder().drainer(closed), key -> "queued");
    closed.close();
    var write = inThread(() -> cache.asMap().compute("a", (k, old) -> after(gate, "own").apply(k)));
    gate.awaitEntry();
    var claim = new WeakReference<>(cache.writes.claims.of("a"));
    joined = cache.getAsync("a", neverCalled());

    gate.open();

    assertThat(write.join()).isEqualTo("own");
    assertThat(joined).isCompletedWithValue("own");
    collectUntil(() -> claim.refersTo(null));
  }

  private void takeOverAndJoin() {
    taker = inThread(() -> cache.get("a", after(gate, "own")));
    gate.awaitEntry();
    joined = waitingInThread(() -> cache.get("a", neverCalled()));
  }

  private void assertThatTheTakerServesEverybody() {
    gate.open();
    assertThat(taker.join()).isEqualTo("own");
    assertThat(joined.join()).isEqualTo("own");
    assertThat(cache.getIfPresent("a")).isEqualTo("own");
  }
}
