package dev.ebbcache.tests.map;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAccumulator;
import org.junit.jupiter.api.Tag;

/** Runs for as many seconds as the system property {@code ebb.churn.seconds} says, or three. */
@Tag("slow")
class MapChurnTest {
  @OnEveryJvm
  void fourThreadsInsertingDyingKeysDoNotExhaustASmallHeap(Jvm jvm) {
    Duration duration = Duration.ofSeconds(Long.getLong("ebb.churn.seconds", 3));
    System.out.print(
        jvm.scenario(Churn.class)
            .heap("64m")
            .flags("-XX:+ExitOnOutOfMemoryError")
            .args(duration.toString())
            .deadline(duration.plusMinutes(2))
            .run());
  }

  static final class Churn {
    private static final int THREADS = 4;
    private static final int BATCH = 10_000;

    public static void main(String[] args) throws Exception {
      WeakKeyMap<Object, Object> map = WeakKeyMap.identityKeys().build();
      long empty = Heap.baseline();
      long deadline = System.nanoTime() + Duration.parse(args[0]).toNanos();
      LongAccumulator peak = new LongAccumulator(Math::max, 0);
      Callable<Long> writer =
          () -> {
            long inserted = 0;
            for (; System.nanoTime() - deadline < 0; inserted += BATCH) {
              for (int i = 0; i < BATCH; i++) {
                map.put(new Object(), new Object());
              }
              peak.accumulate(map.size());
            }
            return inserted;
          };

      long inserted = 0;
      ExecutorService writers = Executors.newFixedThreadPool(THREADS);
      try {
        for (Future<Long> count : writers.invokeAll(Collections.nCopies(THREADS, writer))) {
          inserted += count.get();
        }
      } finally {
        writers.shutdown();
      }

      Waiting.collectUntilAsserted(() -> assertThat(map.size()).isZero());
      assertThat(map.stats().removalCount(COLLECTED)).isPositive().isEqualTo(inserted);
      Waiting.collectUntilAsserted(() -> assertThat(Heap.liveBytes() - empty).isLessThan(8 << 20));
      System.out.printf(
          "%,d keys inserted, at most %,d in the map at once%n", inserted, peak.get());
    }
  }
}
