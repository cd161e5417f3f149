package dev.ebbcache.cache;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ProtectedSetTest extends SoftCacheFixture {
  private static final int ENTRIES = 2_000;
  private static final long NONE = Long.MAX_VALUE;

  private final SplittableRandom random = new SplittableRandom(1);

  private ManualCache<Integer, String> filled(
      SoftCache.Builder<? super Integer, ? super String> builder) {
    ManualCache<Integer, String> cache = build(builder);
    IntStream.range(0, ENTRIES).forEach(key -> cache.put(key, "value"));
    return cache;
  }

  /** Four reads in five go to the hundred keys from {@code firstHot}, and a few writes occur. */
  private void use(SoftCache<Integer, String> cache, int firstHot, int reads) {
    for (int i = 0; i < reads; i++) {
      cache.getIfPresent(
          random.nextInt(5) == 0 ? random.nextInt(ENTRIES) : firstHot + random.nextInt(100));
      if (i % 100 == 0) {
        cache.put(ENTRIES - 1, "value");
      }
    }
  }

  private static long protectedAmong(ManualCache<Integer, String> cache, int from, int to) {
    return cache.table.slots().stream()
        .filter(slot -> slot.pinned != null && (int) slot.key >= from && (int) slot.key < to)
        .count();
  }

  @Test
  void aMassClearingCostsOnlyTheColdHalfHoweverOftenItComes() {
    ManualCache<Integer, String> cache = filled(builder());
    use(cache, 0, 50_000);
    assertThat(cache.stats().protectedCount()).isEqualTo(ENTRIES / 2);

    for (int clearing = 0; clearing < 3; clearing++) {
      clearSoftValues(cache);
      flush();
      cache.table.capacity.limit(NONE, NONE);
      assertThat(cache.getAllPresent(IntStream.range(0, 100).boxed().toList())).hasSize(100);
      assertThat(cache.estimatedSize()).isEqualTo(ENTRIES / 2);
    }
  }

  @Test
  void aShareOfZeroProtectsNothing() {
    ManualCache<Integer, String> cache = filled(builder().protectedShare(0));
    use(cache, 0, 5_000);

    assertThat(cache.stats().protectedCount()).isZero();
  }

  @Test
  void protectionFollowsAHotSetThatMoves() {
    ManualCache<Integer, String> cache = filled(builder());
    cache.table.capacity.limit(NONE, 120);

    for (int firstHot : List.of(0, 700, 1_400)) {
      use(cache, firstHot, 15 * ENTRIES);
      assertThat(protectedAmong(cache, firstHot, firstHot + 100)).isGreaterThanOrEqualTo(98);
      assertThat(cache.stats().protectedCount()).isEqualTo(120);
    }
  }

  @Test
  void protectionAlsoFollowsARunOfHitsWithNoWrite() {
    ManualCache<Integer, String> cache = filled(builder());
    cache.table.capacity.limit(NONE, 100);
    use(cache, 0, 10_000);

    until(
        () -> {
          IntStream.range(0, 200_000).forEach(i -> cache.getIfPresent(500 + i % 100));
          return protectedAmong(cache, 500, 600) == 100;
        });
  }

  @Test
  void aScanDisplacesNothingHot() {
    ManualCache<Integer, String> cache = filled(builder());
    cache.table.capacity.limit(NONE, 120);
    use(cache, 0, 10_000);
    IntStream.range(100, ENTRIES).forEach(cache::getIfPresent);

    assertThat(protectedAmong(cache, 0, 100)).isEqualTo(100);
  }

  @Test
  void aFallingLimitReleasesAtOnceAndTheColderFirst() {
    ManualCache<Integer, String> cache = filled(builder());
    use(cache, 0, 50_000);

    cache.table.capacity.limit(NONE, 300);
    assertThat(protectedAmong(cache, 0, ENTRIES)).isEqualTo(300);
    assertThat(protectedAmong(cache, 0, 100)).isGreaterThanOrEqualTo(95);

    cache.table.capacity.limit(NONE, 0);
    use(cache, 0, 1_000);
    assertThat(protectedAmong(cache, 0, ENTRIES)).isZero();
    assertThat(cache.estimatedSize()).isEqualTo(ENTRIES);

    cache.table.capacity.limit(NONE, 300);
    use(cache, 0, 5_000);
    assertThat(protectedAmong(cache, 0, 100)).isEqualTo(100);
  }

  @Test
  void aHeavyHotEntryDisplacesLightColdOnesWithinTheLimit() {
    ManualCache<Integer, String> cache =
        filled(builder().weigher((Integer key, String value) -> key == 0 ? 150 : 1));
    cache.table.capacity.limit(NONE, 200);
    IntStream.range(1, 301).forEach(cache::getIfPresent);
    IntStream.range(0, 15).forEach(i -> cache.getIfPresent(0));

    assertThat(protectedAmong(cache, 0, 1)).isEqualTo(1);
    assertThat(cache.stats().protectedCount()).isEqualTo(1 + 50);
  }

  @Test
  void anOverwriteKeepsProtectionAndLetsGoOfTheOldValue() {
    ManualCache<Integer, String> cache = filled(builder());
    assertThat(cache.getIfPresent(7)).isNotNull();
    cache.put(7, "newer");

    assertThat(cache.table.slots())
        .filteredOn(slot -> slot.pinned != null)
        .extracting(slot -> slot.pinned)
        .containsExactly("newer");
  }
}
