package dev.ebbcache.heap;

import static dev.ebbcache.heap.SimulatedHeap.CAPACITY;
import static dev.ebbcache.heap.SimulatedHeap.ENTRY;
import static dev.ebbcache.heap.SimulatedHeap.MB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.heap.SimulatedHeap.Cache;
import dev.ebbcache.internal.monitor.HeapReading;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import dev.ebbcache.internal.monitor.HeapReading.Work;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** No state is a trap: whatever the controller was told, true readings bring it back. */
class RecoveryTest {
  /** A minute, where the cache's own garbage makes the collector look at the old objects. */
  private static final int BUSY_READINGS = 600;

  /** A quarter of an hour, where nothing but growing back does. */
  private static final int QUIET_READINGS = 9_000;

  private static final List<Kind> KINDS = List.of(Kind.YOUNG, Kind.MIXED, Kind.CYCLE, Kind.FULL);

  static LongStream seeds() {
    return LongStream.range(0, 100);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void itReturnsToWithinATenthOfTheRightLimit(long seed) {
    World misled = new World(seed);
    misled.mislead(new Random(seed));

    int readings = misled.cache.rejectsWhenFull ? QUIET_READINGS : BUSY_READINGS;
    misled.run(readings);

    assertThat(misled.usualLimit(readings / 3))
        .as("seed %d: %s", seed, misled.heap.stats)
        .isCloseTo(misled.rightLimit, withinPercentage(10));
  }

  private static final class World {
    final SimulatedHeap heap;
    final Cache cache;
    final Kind old;
    final long rightLimit;

    World(long seed) {
      Random random = new Random(31 * seed);
      old = KINDS.get(1 + (int) (seed % 3));
      heap =
          old == Kind.FULL ? SimulatedHeap.withFixedOldPool() : new SimulatedHeap(Policy.DEFAULT);
      heap.markingShare = 0.87; // G1 has started to mark by 85%.
      int application = 20 + random.nextInt(500);
      heap.setApplication(application);
      double right = old == Kind.FULL ? 0.9 * (1000 - application) : 0.82 * (940 - application);
      rightLimit = (long) (right * MB / ENTRY);
      cache = heap.addCache(ENTRY, false);
      cache.rejectsWhenFull = seed % 2 == 0;
    }

    void run(int readings) {
      if (old == Kind.FULL) {
        heap.runOldPool(readings);
      } else {
        heap.run(readings, old);
      }
    }

    /** The median over the readings, since a try may be under way at any one moment. */
    long usualLimit(int readings) {
      return LongStream.range(0, readings).map(i -> next()).sorted().toArray()[readings / 2];
    }

    private long next() {
      run(1);
      return cache.limit();
    }

    void mislead(Random random) {
      for (int faults = 1 + random.nextInt(12); faults > 0; faults--) {
        run(random.nextInt(30));
        switch (random.nextInt(4)) {
          case 0 -> heap.report(wrongReading(random));
          case 1 -> miss(random);
          case 2 -> reorder(random);
          default -> missize(random);
        }
      }
    }

    private HeapReading wrongReading(Random random) {
      long used = random.nextLong(CAPACITY * 5 / 4);
      double pause = random.nextInt(3) == 0 ? 5 * random.nextDouble() : 0;
      return new HeapReading(
          KINDS.get(random.nextInt(4)),
          used,
          random.nextInt(4) == 0 ? random.nextLong(used + 1) : 0,
          random.nextInt(4) == 0 ? random.nextLong(used + 1) : 0,
          random.nextInt(4) == 0 ? MB + random.nextLong(CAPACITY) : Long.MAX_VALUE,
          heap.nanos + random.nextLong(-60_000_000_000L, 60_000_000_000L),
          new Work(pause, pause, true, random.nextInt(64), random.nextLong(CAPACITY)));
    }

    private void miss(Random random) {
      heap.divert(reading -> {}, () -> run(1 + random.nextInt(100)));
    }

    private void reorder(Random random) {
      List<HeapReading> late = new ArrayList<>();
      heap.divert(late::add, () -> run(2 + random.nextInt(30)));
      Collections.shuffle(late, random);
      late.forEach(heap::report);
    }

    private void missize(Random random) {
      cache.claimedBytes = ENTRY * Math.pow(1000, 2 * random.nextDouble() - 1);
      run(1 + random.nextInt(20));
      cache.claimedBytes = ENTRY;
    }
  }
}
