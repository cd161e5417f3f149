package dev.ebbcache.heap;

import static dev.ebbcache.heap.SimulatedHeap.ENTRY;
import static dev.ebbcache.heap.SimulatedHeap.MB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.heap.SimulatedHeap.Cache;
import dev.ebbcache.internal.monitor.HeapReading;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import dev.ebbcache.internal.monitor.HeapReading.Work;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class BudgetControllerTest {
  private final SimulatedHeap heap = new SimulatedHeap(Policy.DEFAULT);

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
    Cache cache = heap.addSettledCache();
    long settled = cache.megabytes();
    for (int i = 0; i < 100; i++) {
      heap.run(1, Kind.MIXED);
      assertThat(cache.megabytes()).isCloseTo(settled, withinPercentage(3));
    }
    assertThat(heap.stats.shedCount()).isZero();
  }

  @Test
  void aSpikeIsSeenInYoungCollectionsAndTheCacheGrowsBackAfterIt() {
    Cache cache = heap.addSettledCache();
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
    Cache cache = heap.addSettledCache();
    for (int application = 20; application <= 600; application++) {
      heap.setApplication(application);
      heap.run(1, old);
      assertThat(application + cache.megabytes()).isLessThan(940);
    }
  }

  @Test
  void whenTheApplicationFillsTheHeapEverythingIsGivenUpAndLaterRegained() {
    Cache cache = heap.addSettledCache();
    heap.setApplication(960);
    heap.step(Kind.FULL);
    heap.step(Kind.FULL);
    assertThat(cache.entries).isZero();
    assertThat(cache.account.protectedBytes).isZero();
    assertThat(heap.stats.underPressure()).isTrue();
    assertThat(cache.account.sizing().starved()).isTrue();

    heap.setApplication(20);
    heap.run(200, Kind.MIXED);
    assertThat(cache.megabytes()).isGreaterThan(650);
    assertThat(cache.account.sizing().starved()).isFalse();
    assertThat(heap.stats.underPressure()).isFalse();
  }

  @Test
  void aCacheThatHasLeftTheBudgetHasNoLimitAndIsNotStarved() {
    Cache cache = heap.addSettledCache();
    heap.setApplication(960);
    heap.run(2, Kind.FULL);
    assertThat(cache.account.sizing().starved()).isTrue();

    cache.account.close();

    assertThat(cache.account.sizing().starved()).isFalse();
    assertThat(cache.account.sizing().limitBytes()).isEmpty();
  }

  @Test
  void aSuddenSurgeCostsLittleMoreThanItTakes() {
    Cache cache = heap.addSettledCache();
    heap.setApplication(600);
    heap.step(Kind.FULL);

    assertThat(cache.megabytes()).isBetween(200L, 300L);
  }

  @Test
  void copiesStrandedByAFailedEvacuationAreNotTheApplications() {
    Cache cache = heap.addSettledCache();
    heap.step(Kind.FULL);
    long settled = cache.megabytes();

    heap.report(Kind.YOUNG, heap.used() + 150 * MB, 150 * MB);

    assertThat(cache.megabytes()).isCloseTo(settled, withinPercentage(3));
  }

  @Test
  void valuesClearedByConcurrentMarkingAreGarbageAndNotGrowth() {
    Cache cache = heap.addSettledCache();
    long used = heap.used();
    long budget = heap.stats.budgetBytes();

    cache.drainCleared(cache.entries / 2);
    heap.report(Kind.YOUNG, used);

    assertThat(heap.stats.budgetBytes()).isCloseTo(budget, withinPercentage(3));
  }

  @Test
  void aBufferThatComesAndGoesDoesNotAddUp() {
    Cache cache = heap.addSettledCache();
    cache.bytesPerReading = 0;
    heap.step(Kind.FULL);
    long used = heap.used();

    // Old garbage slowly piles up, and every other collection finds a large array in use.
    for (int i = 0; i < 40; i++) {
      cache.inserted += MB / ENTRY;
      used += MB;
      heap.report(Kind.YOUNG, used + (i % 2 == 0 ? 10 * MB : 0));
    }

    assertThat(heap.stats.estimatedApplicationBytes() / MB).isLessThan(25);
  }

  @Test
  void whatIsAllocatedDuringACycleIsLeftRoomButIsNotTheApplications() {
    Cache cache = heap.addSettledCache();
    heap.step(Kind.CYCLE);
    for (int i = 0; i < 10; i++) {
      long floating = 150 * MB;
      heap.divert(reading -> {}, () -> heap.step(Kind.CYCLE));
      heap.report(
          new HeapReading(
              Kind.CYCLE,
              heap.used() + floating,
              0,
              floating,
              Long.MAX_VALUE,
              heap.nanos,
              Work.UNKNOWN));
    }

    assertThat(heap.stats.estimatedApplicationBytes() / MB).isCloseTo(20, withinPercentage(5));
    assertThat(cache.megabytes()).isBetween(600L, 650L);
  }

  @Test
  void aSoftMaximumIsKeptAndMayChange() {
    Cache cache = heap.addSettledCache();
    heap.softMaximum = 500 * MB;
    heap.run(100, Kind.CYCLE);
    assertThat(cache.megabytes()).isBetween(330L, 400L);

    heap.softMaximum = Long.MAX_VALUE;
    heap.run(100, Kind.CYCLE);
    assertThat(cache.megabytes()).isGreaterThan(650);
  }

  @Test
  void aLowerCeilingIsKept() {
    SimulatedHeap low = new SimulatedHeap(new Policy(0.4, Policy.Aim.TIME));
    Cache cache = low.addCache(ENTRY, false);
    low.run(100, Kind.MIXED);

    assertThat(cache.megabytes()).isBetween(250L, 380L);
  }

  @Test
  void withSheddingOffOnlyProtectionIsLimited() {
    SimulatedHeap none = new SimulatedHeap(new Policy(0.94, Policy.Aim.NONE));
    Cache cache = none.addCache(ENTRY, false);
    none.run(45, Kind.MIXED);

    assertThat(cache.account.maximumWeight).isEqualTo(Long.MAX_VALUE);
    assertThat(cache.protectedMegabytes()).isBetween(100L, 153L);
  }
}
