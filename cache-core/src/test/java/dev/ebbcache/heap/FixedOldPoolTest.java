package dev.ebbcache.heap;

import static dev.ebbcache.heap.SimulatedHeap.ENTRY;
import static dev.ebbcache.heap.SimulatedHeap.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.heap.SimulatedHeap.Cache;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import org.junit.jupiter.api.Test;

/** The control law under Serial and Parallel, which look at old objects only when they must. */
class FixedOldPoolTest {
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
  void aTryFindsDroppedDataThatNoCollectionWouldShow() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    Cache cache = squeezedIn(pool);

    pool.setApplication(20);

    assertThat(pool.runOldPool(100)).isOne();
    assertThat(cache.megabytes()).isGreaterThan(800);
  }

  @Test
  void triesBecomeRareWhenTheDataProvesPermanent() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    squeezedIn(pool);

    assertThat(pool.runOldPool(6000)).as("in the first ten minutes").isBetween(5, 20);
    assertThat(pool.runOldPool(36_000)).as("in the next hour").isBetween(3, 15);
  }

  @Test
  void triesGoOnRarelyWhileTheCachesAreStarved() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    squeezedIn(pool);
    pool.setApplication(920);
    pool.runOldPool(6000);

    assertThat(pool.runOldPool(6000)).as("in ten minutes").isBetween(1, 20);
  }

  @Test
  void oneLongPauseStartsNoTry() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    squeezedIn(pool);

    pool.pause(30);
    pool.step(Kind.YOUNG);

    assertThat(pool.stats.budgetBytes() / MB).isLessThan(300);
  }

  @Test
  void theHottestStayWhileTheApplicationOverflowsOnlyTheOldPool() {
    SimulatedHeap pool = SimulatedHeap.withFixedOldPool();
    Cache cache = squeezedIn(pool);
    pool.setApplication(1100);
    pool.runOldPool(20);

    assertThat(cache.megabytes()).isBetween(30L, 60L);
    assertThat(cache.account.protectedBytes).isZero();
  }
}
