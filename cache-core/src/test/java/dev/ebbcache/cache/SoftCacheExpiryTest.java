package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.EXPIRED;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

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

  @Test
  void putIfAbsentIsAnAccess() {
    SoftCache<String, String> cache = build(builder().expireAfterAccess(MINUTE));
    cache.put("a", "1");
    for (int round = 0; round < 3; round++) {
      advance(Duration.ofSeconds(40));
      assertThat(cache.asMap().putIfAbsent("a", "2")).isEqualTo("1");
    }
  }
}
