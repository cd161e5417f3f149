package dev.ebbcache.internal.heap;

import static dev.ebbcache.internal.heap.SimulatedHeap.MB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.internal.heap.HeapReading.Kind;
import dev.ebbcache.internal.heap.SimulatedHeap.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class BudgetControllerTest {
  private static final long ENTRY = 8192;

  private final SimulatedHeap heap = new SimulatedHeap(HeapLedger.DEFAULT_CEILING, true);

  private Cache settledCache() {
    Cache cache = heap.addCache(ENTRY, false);
    heap.run(100, Kind.MIXED);
    return cache;
  }

  @ParameterizedTest
  @CsvSource({"200,false,MIXED", "8192,false,FULL", "4000000,false,CYCLE", "8192,true,MIXED"})
  void aCacheSettlesAtMostOfTheHeapWhateverItsValues(long entry, boolean weighed, Kind old) {
    Cache cache = heap.addCache(entry, weighed);
    heap.run(200, old);

    assertThat(cache.megabytes()).isBetween(650L, 800L);
    assertThat(heap.stats.estimatedCacheBytes() / MB)
        .isCloseTo(cache.megabytes(), withinPercentage(5));
    assertThat(cache.protectedMegabytes()).isBetween(100L, 153L);
    assertThat(heap.stats.underPressure()).isFalse();
  }

  @Test
  void itsOwnEvictionsDoNotMakeACacheShed() {
    Cache cache = settledCache();
    long settled = cache.megabytes();
    for (int i = 0; i < 100; i++) {
      heap.run(1, Kind.MIXED);
      assertThat(cache.megabytes()).isCloseTo(settled, withinPercentage(3));
    }
    assertThat(heap.stats.shedCount()).isZero();
  }

  @Test
  void aSpikeIsSeenInYoungCollectionsAndTheCacheGrowsBackAfterIt() {
    Cache cache = settledCache();
    long settled = cache.megabytes();
    for (int application = 50; application <= 450; application += 50) {
      heap.setApplication(application);
      heap.step(Kind.YOUNG);
      assertThat(application + cache.megabytes()).isLessThan(940);
    }
    heap.run(60, Kind.MIXED);
    assertThat(cache.megabytes()).isBetween(330L, 450L);
    assertThat(heap.stats.shedCount()).isPositive();

    heap.setApplication(20);
    heap.run(100, Kind.MIXED);
    assertThat(cache.megabytes()).isCloseTo(settled, withinPercentage(3));
  }

  @ParameterizedTest
  @EnumSource(names = {"MIXED", "CYCLE", "FULL"})
  void growthTooSlowToTellFromTurnoverIsStillCaught(Kind old) {
    Cache cache = settledCache();
    for (int application = 20; application <= 600; application++) {
      heap.setApplication(application);
      heap.run(1, old);
      assertThat(application + cache.megabytes()).isLessThan(940);
    }
  }

  @Test
  void whenTheApplicationFillsTheHeapEverythingIsGivenUpAndLaterRegained() {
    Cache cache = settledCache();
    heap.setApplication(960);
    heap.step(Kind.FULL);
    heap.step(Kind.FULL);
    assertThat(cache.entries).isZero();
    assertThat(cache.account.maximumProtectedWeight).isZero();
    assertThat(heap.stats.underPressure()).isTrue();

    heap.setApplication(20);
    heap.run(200, Kind.MIXED);
    assertThat(cache.megabytes()).isGreaterThan(650);
    assertThat(heap.stats.underPressure()).isFalse();
  }

  /** A cache that has given way to 700 MB in an old pool, and makes no old garbage. */
  private static Cache squeezedIn(SimulatedHeap pool) {
    Cache cache = pool.addCache(ENTRY, false);
    cache.rejectsWhenFull = true;
    pool.runOldPool(100);
    pool.setApplication(700);
    pool.step(Kind.FULL);
    pool.step(Kind.FULL);
    assertThat(cache.megabytes()).isBetween(150L, 300L);
    return cache;
  }

  @Test
  void aProbeFindsDroppedDataThatNoCollectionWouldShow() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    Cache cache = squeezedIn(pool);

    pool.setApplication(20);

    assertThat(pool.runOldPool(100)).isOne();
    assertThat(cache.megabytes()).isGreaterThan(800);
  }

  @Test
  void probesEndWhenTheDataProvesPermanent() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    squeezedIn(pool);

    assertThat(pool.runOldPool(6000)).as("in the first ten minutes").isBetween(5, 20);
    assertThat(pool.runOldPool(6000)).as("in the next ten").isZero();
  }

  @Test
  void probesGoOnRarelyWhileTheCachesAreStarved() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    squeezedIn(pool);
    pool.setApplication(920);
    pool.runOldPool(6000);

    assertThat(pool.runOldPool(6000)).as("in ten minutes").isBetween(1, 20);
  }

  @Test
  void oneLongPauseStartsNoProbe() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    squeezedIn(pool);

    pool.pause(30);
    pool.step(Kind.YOUNG);

    assertThat(pool.stats.budgetBytes() / MB).isLessThan(300);
  }

  @Test
  void aSuddenSurgeCostsLittleMoreThanItTakes() {
    Cache cache = settledCache();
    heap.setApplication(600);
    heap.step(Kind.FULL);

    assertThat(cache.megabytes()).isBetween(200L, 300L);
  }

  @Test
  void theHottestStayWhileTheApplicationOverflowsOnlyTheOldPool() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    Cache cache = squeezedIn(pool);
    pool.setApplication(1100);
    pool.runOldPool(20);

    assertThat(cache.megabytes()).isBetween(30L, 60L);
  }

  @Test
  void copiesStrandedByAFailedEvacuationAreNotTheApplications() {
    Cache cache = settledCache();
    heap.step(Kind.FULL);
    long settled = cache.megabytes();

    heap.report(Kind.YOUNG, heap.used() + 150 * MB, 150 * MB);

    assertThat(cache.megabytes()).isCloseTo(settled, withinPercentage(3));
  }

  @Test
  void valuesClearedByConcurrentMarkingAreGarbageAndNotGrowth() {
    Cache cache = settledCache();
    long used = heap.used();
    long budget = heap.stats.budgetBytes();

    cache.drainCleared(cache.entries / 2);
    heap.report(Kind.YOUNG, used);

    assertThat(heap.stats.budgetBytes()).isCloseTo(budget, withinPercentage(3));
  }

  @Test
  void aMassClearingDoesNotSpoilTheSizeEstimate() {
    Cache cache = settledCache();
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
    Cache cache = heap.addCache(ENTRY, false);
    cache.bytesPerReading = 10 * ENTRY;
    heap.step(Kind.YOUNG);
    cache.bytesPerReading = 20 * MB;
    heap.run(20, Kind.MIXED);

    assertThat(cache.megabytes()).isBetween(200L, 320L);
  }

  @Test
  void anIdleCacheKeepsItsEntriesUntilABusyOneNeedsTheRoom() {
    Cache idle = settledCache();
    idle.bytesPerReading = 0;
    heap.run(100, Kind.MIXED);
    assertThat(idle.megabytes()).isGreaterThan(650);

    Cache busy = heap.addCache(10 * ENTRY, false);
    heap.run(200, Kind.MIXED);

    assertThat(busy.megabytes()).isGreaterThan(550);
    assertThat(idle.megabytes()).isBetween(1L, 100L);
    assertThat(busy.protectedMegabytes() + idle.protectedMegabytes()).isLessThan(160);
  }

  @Test
  void equallyBusyCachesShareEvenly() {
    Cache first = settledCache();
    Cache second = heap.addCache(ENTRY, true);
    heap.run(200, Kind.MIXED);

    assertThat(second.megabytes()).isCloseTo(first.megabytes(), withinPercentage(15));
    assertThat(first.megabytes() + second.megabytes()).isBetween(650L, 820L);
  }

  @Test
  void aLowerCeilingIsKept() {
    SimulatedHeap low = new SimulatedHeap(0.4, true);
    Cache cache = low.addCache(ENTRY, false);
    low.run(100, Kind.MIXED);

    assertThat(cache.megabytes()).isBetween(250L, 380L);
  }

  @Test
  void withSheddingOffOnlyProtectionIsLimited() {
    SimulatedHeap none = new SimulatedHeap(HeapLedger.DEFAULT_CEILING, false);
    Cache cache = none.addCache(ENTRY, false);
    none.run(45, Kind.MIXED);

    assertThat(cache.account.maximumWeight).isEqualTo(Long.MAX_VALUE);
    assertThat(cache.protectedMegabytes()).isBetween(100L, 153L);
  }
}
