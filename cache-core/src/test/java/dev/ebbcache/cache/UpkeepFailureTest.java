package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.EXPIRED;
import static dev.ebbcache.RemovalCause.EXPLICIT;
import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.internal.upkeep.Upkeep;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.StreamHandler;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Errors inside Caffeine's upkeep, raised by the keys and the ticker that it calls. */
class UpkeepFailureTest extends SoftCacheFixture {
  private static final Duration LIFETIME = Duration.ofDays(1);

  private final Logger caffeineLog = Logger.getLogger(Caffeine.class.getPackageName());
  private final Queue<Throwable> logged = new ConcurrentLinkedQueue<>();
  private final Handler recorder =
      new StreamHandler() {
        @Override
        public synchronized void publish(LogRecord line) {
          logged.add(line.getThrown());
        }
      };
  private Error upkeepFailure;

  @BeforeEach
  void listenToCaffeine() {
    caffeineLog.setUseParentHandlers(false);
    caffeineLog.addHandler(recorder);
  }

  @AfterEach
  void stopListening() {
    caffeineLog.removeHandler(recorder);
    caffeineLog.setUseParentHandlers(true);
  }

  @Test
  void aSoftCacheDoesNotLogOnAFullHeap() {
    ManualCache<Key, String> cache = build(builder().expireAfterWrite(LIFETIME));
    Key victim = new Key();
    cache.put(victim, "old");

    advance(LIFETIME.multipliedBy(2));
    victim.failure = new OutOfMemoryError("simulated");
    Key newcomer = new Key();
    cache.put(newcomer, "new");

    assertThat(victim.failure).as("yet to be thrown").isNull();
    assertThat(logged).isEmpty();
    assertThat(cache.getIfPresent(newcomer)).as("a value that may be unevictable").isNull();
  }

  @Test
  void aResourceCacheDoesNotLogOnAFullHeap() {
    try (ResourceCache<Key, AutoCloseable> cache =
        ResourceCache.builder()
            .drainer(drainer)
            .ticker(nanos::get)
            .expireAfterWrite(LIFETIME)
            .build(key -> () -> {})) {
      Key victim = new Key();
      cache.acquire(victim).close();

      advance(LIFETIME.multipliedBy(2));
      victim.failure = new OutOfMemoryError("simulated");
      cache.acquire(new Key()).close();

      assertThat(victim.failure).as("yet to be thrown").isNull();
      assertThat(logged).isEmpty();
      assertThat(cache.stats().removalCount(EXPLICIT)).as("values that may be unevictable").isOne();
    }
  }

  @Test
  void anyOtherFailureIsLogged() {
    ManualCache<Key, String> cache = build(builder().expireAfterWrite(LIFETIME));
    Key victim = new Key();
    cache.put(victim, "old");
    Error error = new AssertionError("a fault in the key");

    advance(LIFETIME.multipliedBy(2));
    victim.failure = error;
    cache.put(new Key(), "new");

    assertThat(logged).containsExactly(error);
  }

  @Test
  void anIdleCacheFinishesAPassThatRanOutOfMemory() {
    ManualCache<String, String> cache = withFailingUpkeep();
    cache.put("old", "value");
    flush(); // Or the sampling of sizes could meet the expired entry, and start a pass.
    advance(LIFETIME.multipliedBy(2));

    upkeepFailure = new OutOfMemoryError("simulated");
    assertThat(cache.getIfPresent("old")).isNull();
    upkeepFailure = null;

    assertThat(removals()).containsExactly(new Removal("old", "value", EXPIRED));
  }

  /** Dropping the cache may be how the application means to get its memory back. */
  @Test
  void aCacheWhosePassesKeepFailingIsCollectedWhenDropped() {
    AtomicInteger failedPasses = new AtomicInteger();
    AtomicBoolean built = new AtomicBoolean();
    LongSupplier ticker =
        () -> {
          if (built.get() && inUpkeep()) {
            failedPasses.incrementAndGet();
            throw new OutOfMemoryError("simulated");
          }
          return 0;
        };
    ManualCache<String, String> cache =
        new ManualCache<>(
            SoftCache.builder()
                .drainer(drainer)
                .expireAfterWrite(LIFETIME)
                .ticker(ticker)
                .options());
    built.set(true);
    cache.put("key", "value");
    until(() -> failedPasses.get() > 3);

    WeakReference<Object> table = new WeakReference<>(cache.table);
    cache = null;

    collectUntil(() -> table.refersTo(null));
  }

  @Test
  void aValueThatWasBeingAddedWhenTheStackOverflowedIsNotKept() {
    ManualCache<Key, String> cache = build(builder().expireAfterWrite(LIFETIME));
    Key victim = new Key();
    cache.put(victim, "old");

    advance(LIFETIME.multipliedBy(2));
    victim.failure = new StackOverflowError("simulated");
    Key newcomer = new Key();
    cache.put(newcomer, "new"); // Caffeine's second try succeeds.

    assertThat(victim.failure).as("yet to be thrown").isNull();
    assertThat(cache.getIfPresent(newcomer)).as("a value that may be unevictable").isNull();
  }

  /** A runaway recursion that was let through would next overflow in Caffeine's lock. */
  @Test
  void aStackOverflowReachesTheCaller() {
    ManualCache<String, String> cache = withFailingUpkeep();

    upkeepFailure = new StackOverflowError("simulated");
    assertThatThrownBy(() -> cache.put("key", "value")).isSameAs(upkeepFailure);
    upkeepFailure = null;
  }

  @Test
  void aClearedValueIsCountedEvenIfItsRemovalEndsInAnError() {
    ManualCache<String, String> cache = withFailingUpkeep();
    cache.put("key", "value");
    Slot<String> slot = cache.table.find("key");
    slot.clear();

    upkeepFailure = new LinkageError("simulated");
    assertThatThrownBy(() -> cache.table.removeCleared(slot)).isSameAs(upkeepFailure);
    upkeepFailure = null;

    assertThat(cache.table.mappingCount()).isZero();
    assertThat(removals()).containsExactly(new Removal("key", null, COLLECTED));
  }

  /** On a full heap the report could be dropped, so it waits for the attempt that succeeds. */
  @Test
  void aClearedValueIsNotReportedWhileItIsStillInTheTable() {
    ManualCache<Key, String> cache = build(builder());
    Key key = new Key();
    cache.put(key, "value");
    Slot<String> slot = cache.table.find(key);
    slot.clear();

    key.failure = new OutOfMemoryError("simulated");
    assertThatThrownBy(() -> cache.table.removeCleared(slot)).isInstanceOf(OutOfMemoryError.class);
    assertThat(removals()).isEmpty();

    cache.table.removeCleared(slot);
    assertThat(removals()).containsExactly(new Removal(key, null, COLLECTED));
  }

  /**
   * Builds a cache in which each pass of this thread's throws {@link #upkeepFailure}, if set. So
   * does Caffeine's second try, which follows an error that {@link Upkeep} has let through.
   */
  private ManualCache<String, String> withFailingUpkeep() {
    Thread tester = Thread.currentThread();
    AtomicBoolean hasJustFailed = new AtomicBoolean();
    return build(
        builder()
            .expireAfterWrite(LIFETIME)
            .ticker(
                () -> {
                  if (Thread.currentThread() == tester && upkeepFailure != null) {
                    boolean firstTry = inUpkeep();
                    if (hasJustFailed.getAndSet(firstTry) || firstTry) {
                      throw upkeepFailure;
                    }
                  }
                  return nanos.get();
                }));
  }

  private static boolean inUpkeep() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames.anyMatch(frame -> frame.getClassName().equals(Upkeep.class.getName())));
  }

  /** Fails once when told to. */
  private static final class Key {
    volatile Error failure;

    @Override
    public int hashCode() {
      Error error = failure;
      if (error != null) {
        failure = null;
        throw error;
      }
      return System.identityHashCode(this);
    }

    @Override
    public boolean equals(Object other) {
      return this == other;
    }
  }
}
