package dev.ebbcache.heap;

import static dev.ebbcache.heap.SimulatedHeap.ENTRY;
import static dev.ebbcache.heap.SimulatedHeap.MB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.heap.SimulatedHeap.Cache;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** How the control law divides a budget. */
class SharingTest {
  private final SimulatedHeap heap = new SimulatedHeap(Policy.DEFAULT);

  @Test
  void anIdleCacheKeepsItsEntriesUntilABusyOneNeedsTheRoom() {
    Cache idle = heap.addSettledCache();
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
    Cache first = heap.addSettledCache();
    Cache second = heap.addCache(ENTRY, true);
    heap.run(200, Kind.MIXED);

    assertThat(second.megabytes()).isCloseTo(first.megabytes(), withinPercentage(15));
    assertThat(first.megabytes() + second.megabytes()).isBetween(650L, 820L);
  }

  @Test
  void smallBoundedCachesTakeOnlyWhatTheyUse() {
    Cache large = heap.addSettledCache();
    long settled = large.megabytes();
    for (int i = 0; i < 20; i++) {
      Cache small = heap.addCache(128, false);
      small.maximumEntries = 100;
      small.bytesPerReading = 2_000 * 128;
    }
    for (int i = 0; i < 100; i++) {
      heap.run(1, Kind.MIXED);
      assertThat(large.megabytes()).isCloseTo(settled, withinPercentage(8));
      assertThat(large.protectedMegabytes()).isGreaterThan(120);
    }
  }

  @Test
  void whatManyIdleCachesKeepComesOutOfTheBudget() {
    List<Cache> caches = Stream.generate(() -> heap.addCache(ENTRY, true)).limit(25).toList();
    caches.forEach(cache -> cache.bytesPerReading = MB);
    heap.run(20, Kind.MIXED);
    caches.forEach(cache -> cache.bytesPerReading = 0);
    caches.get(0).bytesPerReading = 20 * MB;
    heap.run(200, Kind.MIXED);

    assertThat(caches.stream().mapToLong(cache -> cache.entries * ENTRY).sum())
        .isCloseTo(heap.stats.budgetBytes(), withinPercentage(5));
  }

  @Test
  void anEmptyCacheOfLargeWeighedValuesGetsItsTurn() {
    heap.addSettledCache().bytesPerReading = 0;
    Cache large = heap.addCache(20 * MB, true);
    large.bytesPerReading = 0;
    heap.step(Kind.YOUNG);
    large.bytesPerReading = 20 * MB;
    heap.run(200, Kind.MIXED);

    assertThat(large.megabytes()).isGreaterThan(300);
  }

  @Test
  void anEmptyCacheBesideAFullOneHasRoomToWakeUp() {
    heap.addSettledCache();
    Cache sleeping = heap.addCache(ENTRY, true);
    sleeping.bytesPerReading = 0;
    for (int i = 0; i < 20; i++) {
      heap.run(1, Kind.MIXED);
      assertThat(sleeping.account.maximumWeight).isGreaterThan(5 * MB);
    }
  }
}
