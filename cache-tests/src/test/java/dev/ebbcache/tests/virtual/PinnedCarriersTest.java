package dev.ebbcache.tests.virtual;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

class PinnedCarriersTest {
  @OnEveryJvm
  void callersInsideTheirOwnMonitorsFreezeNoCarrier(Jvm jvm) {
    assumeTrue(jvm.feature() >= 21 && jvm.feature() < 24, "only there does a monitor pin");
    jvm.scenario(Mixed.class)
        .heap("256m")
        .flags(
            "-Djdk.virtualThreadScheduler.parallelism=2",
            "-Djdk.virtualThreadScheduler.maxPoolSize=2")
        .run();
  }

  /**
   * A freeze takes one unpinned thread that is next in line for a lock, and two pinned ones behind
   * it. New caches resize often, and small ones make their writers wait for eviction.
   */
  static final class Mixed {
    private static final int ROUNDS = 100;
    private static final int THREADS = 16;
    private static final int KEYS_PER_THREAD = 200;

    public static void main(String[] args) throws Exception {
      // By reflection, as the tests are compiled for Java 17.
      ExecutorService threads =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      for (int round = 0; round < ROUNDS; round++) {
        int maximum = round % 2 == 0 ? THREADS * KEYS_PER_THREAD : 50;
        SoftCache<Integer, Integer> cache =
            SoftCache.builder().heapBudget(HeapBudget.none()).maximumSize(maximum).build();
        List<Future<?>> calls = new ArrayList<>();
        for (int i = 0; i < THREADS; i++) {
          int id = i;
          calls.add(threads.submit(() -> work(cache, id)));
        }
        for (Future<?> call : calls) {
          call.get(PATIENCE.toSeconds(), SECONDS);
        }
        cache.cleanUp();
        assertThat(cache.estimatedSize()).isEqualTo(maximum);
      }
      threads.shutdown();
    }

    private static void work(SoftCache<Integer, Integer> cache, int id) {
      if (id % 2 == 0) {
        load(cache, id);
        return;
      }
      synchronized (Thread.currentThread()) {
        load(cache, id);
      }
    }

    private static void load(SoftCache<Integer, Integer> cache, int id) {
      for (int key = id * KEYS_PER_THREAD; key < (id + 1) * KEYS_PER_THREAD; key++) {
        cache.get(key, same -> 1);
      }
    }
  }
}
