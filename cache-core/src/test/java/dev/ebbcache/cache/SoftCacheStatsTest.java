package dev.ebbcache.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.RemovalCause;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class SoftCacheStatsTest extends SoftCacheFixture {
  private final SoftCache<String, String> cache = build(builder());

  @Test
  void anUnusedCacheHasNoMissesAndNoPenalty() {
    assertThat(cache.stats().missRate()).isZero();
    assertThat(cache.stats().averageLoadPenalty()).isZero();
  }

  @Test
  void aDifferenceCountsTheEventsBetweenAndKeepsTheLaterSize() {
    cache.get("a", key -> "1");
    cache.put("a", "2");
    SoftCacheStats earlier = cache.stats();
    cache.get("b", key -> "1");
    cache.get("b", neverCalled());
    cache.get("none", key -> null);
    cache.getIfPresent("a");

    SoftCacheStats since = cache.stats().minus(earlier);

    assertThat(since.requestCount()).isEqualTo(4);
    assertThat(since.missRate()).isEqualTo(0.5);
    assertThat(since.averageLoadPenalty()).isEqualTo(since.totalLoadTime() / 2.0);
    assertThat(since.removalCount(RemovalCause.REPLACED)).isZero();
    assertThat(since.insertCount()).isOne();
    assertThat(since.estimatedSize()).isEqualTo(2);
    assertThat(earlier.minus(cache.stats()).requestCount()).isZero();
  }

  @Test
  void onlyWhatTheApplicationAskedForIsNoEviction() {
    assertThat(Arrays.stream(RemovalCause.values()).filter(cause -> !cause.wasEvicted()))
        .containsExactly(RemovalCause.EXPLICIT, RemovalCause.REPLACED);
  }
}
