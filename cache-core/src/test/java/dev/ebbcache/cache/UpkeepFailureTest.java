package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.EXPLICIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Errors inside Caffeine's upkeep, raised by the keys and the ticker that it calls. */
class UpkeepFailureTest extends SoftCacheFixture {
  private static final Duration LIFETIME = Duration.ofDays(1);

  private final Logger caffeineLog =
      Logger.getLogger("com.github.benmanes.caffeine.cache.BoundedLocalCache");
  private final Queue<Throwable> logged = new ConcurrentLinkedQueue<>();

  @BeforeEach
  void listenToCaffeine() {
    caffeineLog.setFilter(record -> !logged.add(record.getThrown()));
  }

  @AfterEach
  void stopListening() {
    caffeineLog.setFilter(null);
  }

  static Stream<Error> exhaustion() {
    return Stream.of(new OutOfMemoryError("simulated"), new StackOverflowError("simulated"));
  }

  @ParameterizedTest
  @MethodSource("exhaustion")
  void aSoftCacheDoesNotLogWhileExhausted(Error error) {
    ManualCache<Key, String> cache = build(builder().expireAfterWrite(LIFETIME));
    Key victim = new Key();
    cache.put(victim, "old");

    advance(LIFETIME.multipliedBy(2));
    victim.failure = error;
    Key newcomer = new Key();
    cache.put(newcomer, "new");

    assertThat(victim.failure).as("yet to be thrown").isNull();
    assertThat(logged).isEmpty();
    assertThat(cache.getIfPresent(newcomer)).as("a value that may be unevictable").isNull();
  }

  @ParameterizedTest
  @MethodSource("exhaustion")
  void aResourceCacheDoesNotLogWhileExhausted(Error error) {
    try (ResourceCache<Key, AutoCloseable> cache =
        ResourceCache.builder()
            .drainer(drainer)
            .ticker(nanos::get)
            .expireAfterWrite(LIFETIME)
            .build(key -> () -> {})) {
      Key victim = new Key();
      cache.acquire(victim).close();

      advance(LIFETIME.multipliedBy(2));
      victim.failure = error;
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
  void aClearedValueIsCountedEvenIfItsRemovalEndsInAnError() {
    List<Error> failures = new ArrayList<>();
    ManualCache<String, String> cache =
        build(
            builder()
                .expireAfterWrite(LIFETIME)
                .ticker(
                    () -> {
                      if (!failures.isEmpty() && inUpkeep()) {
                        throw failures.get(0);
                      }
                      return 0;
                    }));
    cache.put("key", "value");
    Slot<String> slot = cache.table.slotOf("key");
    slot.clear();

    failures.add(new LinkageError("simulated"));
    assertThatThrownBy(slot::run).isInstanceOf(LinkageError.class);
    failures.clear();

    assertThat(cache.table.mappingCount()).isZero();
    assertThat(removals()).containsExactly(new Removal("key", null, COLLECTED));
  }

  private static boolean inUpkeep() {
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("maintenance")));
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
