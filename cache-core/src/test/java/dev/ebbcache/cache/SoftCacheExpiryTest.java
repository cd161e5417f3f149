package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.EXPIRED;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.ebbcache.testing.Gate;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SoftCacheExpiryTest extends SoftCacheFixture {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @Test
  void readsDoNotProlongExpiryAfterWrite() {
    SoftCache<String, String> cache = build(builder().expireAfterWrite(MINUTE));
    cache.put("a", "1");
    advance(MINUTE.minusSeconds(1));
    assertThat(cache.getIfPresent("a")).isEqualTo("1");
    advance(Duration.ofSeconds(1));

    assertThat(cache.getIfPresent("a")).isNull();
    assertThat(removals()).containsExactly(new Removal("a", "1", EXPIRED));
  }

  @Test
  void everyReadProlongsExpiryAfterAccessEvenInAFastRunOfHits() {
    SoftCache<String, String> cache = build(builder().expireAfterAccess(MINUTE));
    cache.putAll(Map.of("busy", "1", "rare", "2", "idle", "3"));
    for (int round = 0; round < 5; round++) {
      advance(Duration.ofSeconds(40));
      IntStream.range(0, 50_000).forEach(i -> cache.getIfPresent("busy"));
      assertThat(cache.getIfPresent("rare")).isEqualTo("2");
    }
    cache.cleanUp();

    assertThat(removals()).containsExactly(new Removal("idle", "3", EXPIRED));
  }

  @Test
  void eachValueCanHaveItsOwnLifetime() {
    SoftCache<String, Integer> cache =
        build(builder().expireAfter((String key, Integer minutes) -> Duration.ofMinutes(minutes)));
    cache.putAll(Map.of("short", 1, "long", 9, "shortened", 9));
    cache.put("shortened", 2);
    assertThat(cache.get("negative", key -> -1)).isEqualTo(-1);
    assertThat(cache.getIfPresent("negative")).isNull();

    advance(MINUTE);
    assertThat(cache.asMap().keySet().stream()).containsExactlyInAnyOrder("long", "shortened");
    advance(MINUTE);
    assertThat(cache.asMap().keySet().stream()).containsExactly("long");
    advance(Duration.ofHours(1));
  }

  @Test
  void aLifetimeOfNullFailsTheWrite() {
    SoftCache<String, String> cache = build(builder().expireAfter((key, value) -> null));

    assertThatNullPointerException()
        .isThrownBy(() -> cache.put("a", "1"))
        .withMessageContaining("expireAfter");
    assertThat(cache.stats().insertCount()).isZero();
  }

  @Test
  void writingOverAnExpiredValueReportsItAsExpired() {
    SoftCache<String, String> cache = build(builder().expireAfterWrite(MINUTE));
    cache.put("a", "1");
    advance(MINUTE);
    assertThat(cache.asMap().put("a", "2")).isNull();
    advance(MINUTE);
    cache.invalidate("a");

    assertThat(removals())
        .containsExactlyInAnyOrder(new Removal("a", "1", EXPIRED), new Removal("a", "2", EXPIRED));
  }

  /** At Caffeine's own pace of a thousand a second, this would outlast the test's patience. */
  @Test
  void manyExpiredEntriesLeaveAnIdleCache() {
    SoftCache<Integer, String> cache = build(builder().expireAfterWrite(Duration.ofMillis(100)));
    IntStream.range(0, 40_000).forEach(key -> cache.put(key, "value"));
    advance(MINUTE);

    until(() -> cache.stats().removalCount(EXPIRED) == 40_000);
  }

  @Test
  void theSystemClockExpiresEntriesOfAnIdleCache() {
    SoftCache<String, String> cache =
        build(
            builder().ticker(System::nanoTime).expireAfter((key, value) -> Duration.ofMillis(20)));
    cache.put("a", "1");

    until(() -> cache.estimatedSize() == 0);
    assertThat(removals()).containsExactly(new Removal("a", "1", EXPIRED));
  }

  /** A pass reads the ticker once it has taken in the writes, and there the gate holds it. */
  @Test
  void aWriteThatMeetsAnotherThreadsUpkeepStillExpiresInAnIdleCache() {
    Gate gate = new Gate();
    AtomicReference<Thread> cleaner = new AtomicReference<>();
    LongSupplier ticker =
        () -> {
          long now = nanos.get();
          if (Thread.currentThread() == cleaner.get()) {
            gate.run();
          }
          return now;
        };
    SoftCache<String, Integer> cache =
        build(
            builder()
                .ticker(ticker)
                .weigher((key, value) -> 1) // Or the sampling of sizes could start a pass.
                .expireAfter((String key, Integer hours) -> Duration.ofHours(hours)));
    cache.put("long", 1_000);
    var pass =
        CompletableFuture.runAsync(
            () -> {
              cleaner.set(Thread.currentThread());
              cache.cleanUp();
            },
            threads);
    gate.awaitEntry();

    cache.put("short", 1);
    advance(Duration.ofHours(3));
    gate.open();
    pass.join();

    assertThat(removals()).containsExactly(new Removal("short", 1, EXPIRED));
  }

  @Test
  void putIfAbsentIsAnAccess() {
    SoftCache<String, String> cache = build(builder().expireAfterAccess(MINUTE));
    cache.put("a", "1");
    for (int round = 0; round < 3; round++) {
      advance(Duration.ofSeconds(40));
      assertThat(cache.asMap().putIfAbsent("a", "2")).isEqualTo("1");
    }
  }

  @ParameterizedTest
  @CsvSource({"creating, 20, 20", "writing, 60, 60", "accessing, 60, 70"})
  void anUpdateOrAReadCanChangeALifetime(String kind, int leftAfterUpdate, int leftInAll) {
    BiFunction<String, String, Duration> minute = (key, value) -> MINUTE;
    Expiry<String, String> expiry =
        switch (kind) {
          case "creating" -> Expiry.creating(minute);
          case "writing" -> Expiry.writing(minute);
          default -> Expiry.accessing(minute);
        };
    SoftCache<String, String> cache = build(builder().expireAfter(expiry));
    cache.putAll(Map.of("updated", "1", "read", "1"));
    advance(Duration.ofSeconds(40));
    cache.putAll(Map.of("updated", "2", "read", "2"));
    advance(Duration.ofSeconds(10));
    cache.getIfPresent("read");

    Map<String, Integer> left = new HashMap<>();
    for (int second = 10; second < 100; second++) {
      for (String key : cache.asMap().keySet()) {
        left.put(key, second + 1);
      }
      advance(Duration.ofSeconds(1));
    }

    assertThat(left).isEqualTo(Map.of("updated", leftAfterUpdate, "read", leftInAll));
  }

  @Test
  void aQuietReadCountsNothingAndProlongsNothing() {
    SoftCache<String, String> cache = build(builder().expireAfterAccess(60, TimeUnit.SECONDS));
    cache.put("a", "1");

    advance(Duration.ofSeconds(40));
    assertThat(cache.getIfPresentQuietly("a")).isEqualTo("1");
    advance(Duration.ofSeconds(40));
    assertThat(cache.getIfPresentQuietly("a")).isNull();

    assertThat(cache.stats().requestCount()).isZero();
    assertThatIllegalStateException()
        .isThrownBy(() -> cache.ageOf("a"))
        .withMessageContaining("ageOf needs expireAfterWrite");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEntryKnowsItsAge(boolean fixed) {
    SoftCache<String, String> cache =
        build(
            fixed
                ? builder().expireAfterWrite(1, TimeUnit.MINUTES)
                : builder().expireAfter((key, value) -> MINUTE));
    cache.put("a", "1");

    advance(Duration.ofSeconds(7));
    assertThat(cache.ageOf("a")).contains(Duration.ofSeconds(7));
    advance(MINUTE);
    assertThat(cache.ageOf("a")).isEmpty();
  }
}
