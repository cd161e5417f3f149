package dev.ebbcache.heap;

import static dev.ebbcache.heap.SimulatedHeap.ENTRY;
import static dev.ebbcache.heap.SimulatedHeap.MB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.heap.SimulatedHeap.Cache;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * How the controller corrects a cache that is wrong about its size, and recovers from a wrong
 * guess.
 */
class SizeCheckTest {
  private final SimulatedHeap heap = new SimulatedHeap(Policy.DEFAULT);

  /** One whose sizes the heap may overrule. */
  private Cache addOpaqueCache() {
    Cache cache = heap.addCache(ENTRY, false);
    cache.opaque = true;
    return cache;
  }

  @ParameterizedTest
  @CsvSource({"4", "50"})
  void opaqueValuesAreSizedByTheHeap(int error) {
    Cache cache = addOpaqueCache();
    cache.claimedBytes = (double) ENTRY / error;
    heap.run(200, Kind.MIXED);

    assertThat(cache.megabytes()).isBetween(650L, 800L);
    assertThat(cache.protectedMegabytes()).isBetween(100L, 165L);
  }

  @Test
  void valuesThatShareMoreThanTheSampleSawStillFillTheRoom() {
    Cache cache = heap.addCache(ENTRY, false);
    cache.claimedBytes = 10.0 * ENTRY;
    heap.run(300, Kind.MIXED);

    assertThat(cache.megabytes()).isBetween(500L, 800L);
  }

  @Test
  void aMassClearingDoesNotSpoilTheSizeEstimate() {
    Cache cache = heap.addSettledCache();
    long cleared = cache.entries * 4 / 5;
    cache.bytesPerReading = 0;
    heap.setApplication(700);
    long used = 700 * MB + (cache.entries - cleared) * ENTRY;

    heap.report(Kind.FULL, used); // the cache still counts what was cleared
    cache.drainCleared(Math.min(cleared, cache.entries));
    heap.report(Kind.YOUNG, used);

    assertThat(cache.account.unitBytes()).isCloseTo(ENTRY, withinPercentage(5));
    assertThat(heap.stats.estimatedApplicationBytes() / MB).isCloseTo(700, withinPercentage(15));
  }

  @Test
  void aCacheFirstSeenBesideALargeApplicationIsNotMistakenForIt() {
    heap.setApplication(600);
    Cache cache = addOpaqueCache();
    cache.bytesPerReading = 10 * ENTRY;
    heap.step(Kind.YOUNG);
    cache.bytesPerReading = 20 * MB;
    heap.run(20, Kind.MIXED);

    assertThat(cache.megabytes()).isBetween(200L, 320L);
  }

  @ParameterizedTest
  @CsvSource({"1,450", "1,600", "3,450"})
  void aNearlyEmptyCacheThatIsChargedTheWholeApplicationStillGrows(int entries, int application) {
    heap.setApplication(application);
    Cache cache = addOpaqueCache();
    cache.rejectsWhenFull = true;
    cache.bytesPerReading = entries * ENTRY;
    heap.run(100, Kind.MIXED);

    assertThat(cache.entries).isGreaterThan(90L * entries);
  }

  /** The application starts up over these readings, and each finds one more entry. */
  @ParameterizedTest
  @CsvSource({"0,1", "1,1", "1,2"})
  void aCacheChargedWithTheApplicationsStartShedsNothingOnAnEmptyHeap(int empty, int readings) {
    Cache cache = addOpaqueCache();
    for (int i = 0; i < empty + readings; i++) {
      cache.bytesPerReading = i < empty ? 0 : ENTRY;
      heap.setApplication(60 * (i + 1L));
      heap.step(Kind.YOUNG);
    }
    cache.bytesPerReading = 1_000 * ENTRY;
    heap.step(Kind.YOUNG);

    assertThat(cache.entries).isEqualTo(readings + 1_000);
  }

  @Test
  void aCacheThatMayHoldMostOfTheBudgetIsLimitedByItsFirstReading() {
    Cache cache = addOpaqueCache();
    cache.bytesPerReading = 450 * MB;
    heap.step(Kind.YOUNG);

    assertThat(cache.account.maximumWeight * ENTRY / MB).isBetween(650L, 800L);
  }

  @Test
  void aNewcomerThatIsChargedTheApplicationsGrowthBesideAFullCacheStillGrows() {
    heap.addSettledCache();
    Cache newcomer = addOpaqueCache();
    newcomer.rejectsWhenFull = true;
    newcomer.bytesPerReading = ENTRY;
    heap.setApplication(200);
    heap.step(Kind.YOUNG);
    newcomer.bytesPerReading = 20 * MB;
    heap.run(200, Kind.MIXED);

    assertThat(newcomer.megabytes()).isBetween(250L, 350L);
  }

  @ParameterizedTest
  @CsvSource({"2", "16"})
  void aWeigherThatIsFarTooLowIsCorrected(int error) {
    Cache cache = heap.addCache(ENTRY, true);
    cache.claimedBytes = (double) ENTRY / error;
    heap.run(200, Kind.MIXED);

    assertThat(cache.megabytes()).isBetween(650L, 800L);
    assertThat(cache.protectedMegabytes()).isBetween(100L, 160L);
  }
}
