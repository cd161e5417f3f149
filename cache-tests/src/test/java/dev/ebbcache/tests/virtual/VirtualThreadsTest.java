package dev.ebbcache.tests.virtual;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicIntegerArray;

class VirtualThreadsTest {
  @OnEveryJvm
  void tenThousandVirtualThreadsLoadThroughOneCache(Jvm jvm) {
    assumeTrue(jvm.feature() >= 21, "virtual threads need JDK 21");
    jvm.scenario(Crowd.class)
        .heap("512m")
        .flags(
            "-Djdk.virtualThreadScheduler.parallelism=2",
            "-Djdk.virtualThreadScheduler.maxPoolSize=2")
        .run();
  }

  /**
   * No load ends before every thread has arrived and every key is loading. With two carriers that
   * can only happen if neither a loader nor a waiter holds on to its carrier or blocks another key.
   */
  static final class Crowd {
    private static final int THREADS = 10_000;
    private static final int KEYS = 1_000;

    public static void main(String[] args) throws Exception {
      CountDownLatch everyoneIsIn = new CountDownLatch(THREADS + KEYS);
      AtomicIntegerArray loads = new AtomicIntegerArray(KEYS);
      LoadingSoftCache<Integer, String> cache =
          SoftCache.builder()
              .build(
                  key -> {
                    loads.incrementAndGet(key);
                    everyoneIsIn.countDown();
                    everyoneIsIn.await();
                    return "value " + key;
                  });

      // By reflection, as the tests are compiled for Java 17.
      ExecutorService threads =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      List<Future<String>> values = new ArrayList<>();
      for (int i = 0; i < THREADS; i++) {
        int key = i % KEYS;
        values.add(
            threads.submit(
                () -> {
                  everyoneIsIn.countDown();
                  return cache.get(key);
                }));
      }

      for (int i = 0; i < THREADS; i++) {
        assertThat(values.get(i).get()).isEqualTo("value " + (i % KEYS));
        assertThat(loads.get(i % KEYS)).as("loads of key %d", i % KEYS).isOne();
      }
      assertThat(cache.stats().hitCount() + cache.stats().missCount()).isEqualTo(THREADS);
      assertThat(cache.estimatedSize())
          .as("size, of %s under %s", cache.stats(), HeapBudget.shared().stats())
          .isEqualTo(KEYS);
      assertThat(ManagementFactory.getThreadMXBean().getPeakThreadCount())
          .as("platform threads")
          .isLessThan(50);
      threads.shutdown();
    }
  }
}
