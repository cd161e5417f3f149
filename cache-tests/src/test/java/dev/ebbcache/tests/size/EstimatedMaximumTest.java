package dev.ebbcache.tests.size;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import java.util.List;
import java.util.function.IntFunction;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** {@code maximumBytes} without a weigher. */
class EstimatedMaximumTest {
  private static final int MAXIMUM = 2_000_000;

  private final Drainer drainer = Drainer.builder().build();
  private final SoftCache<Integer, Object> cache =
      SoftCache.builder()
          .drainer(drainer)
          .heapBudget(HeapBudget.none())
          .maximumBytes(MAXIMUM)
          .build();

  @AfterEach
  void closeDrainer() {
    drainer.close();
  }

  private void put(int count, IntFunction<Object> values) {
    for (int key = 0; key < count; key++) {
      cache.put(key, values.apply(key));
    }
    assertThat(drainer.flush(PATIENCE)).isTrue();
    cache.cleanUp();
  }

  @Test
  void boundsTheCacheByTheSizeOfItsValues() {
    put(1_000, key -> new byte[10_000]);

    assertThat(cache.estimatedSize()).isCloseTo(MAXIMUM / 10_000, withinPercentage(10));
    assertThat(cache.stats().removalCount(RemovalCause.SIZE)).isGreaterThan(700);
  }

  @Test
  void followsValuesThatBecomeLargerAndSmallerAgain() {
    for (int bytes : List.of(5_000, 50_000, 5_000)) {
      cache.invalidateAll();
      put(10, key -> new byte[bytes]);
      put(500, key -> new byte[bytes]);

      assertThat(cache.estimatedSize()).isCloseTo(MAXIMUM / bytes, withinPercentage(10));
    }
  }

  @Test
  void recoversFromAFirstEntryThatWasChargedForAHugeSharedService() {
    byte[] service = new byte[5 * MAXIMUM];
    for (int count : List.of(1, 2, 10, 500)) {
      cache.invalidateAll();
      put(count, key -> List.of(service, new byte[10_000]));
    }

    assertThat(cache.estimatedSize()).isCloseTo(MAXIMUM / 10_000, withinPercentage(10));
  }
}
