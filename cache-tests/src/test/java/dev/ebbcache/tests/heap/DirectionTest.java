package dev.ebbcache.tests.heap;

import static dev.ebbcache.tests.heap.Traffic.VALUE_BYTES;
import static dev.ebbcache.tests.heap.Traffic.heapShare;
import static dev.ebbcache.tests.heap.Traffic.repeatUntil;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.parallel.Isolated;

/** Which cache grows under the sizing law, on real collectors. */
@Tag("slow")
@Isolated // ZGC clears every soft value when other JVMs leave it too little processor time.
class DirectionTest {
  @OnEveryJvm
  void memoryMovesFromACacheThatSavesNothingToOneThatSavesMuch(Jvm jvm) {
    jvm.scenario(TwoCaches.class).quickCompiler().heap("128m").run();
  }

  static final class TwoCaches {
    private static final long KEYS = Runtime.getRuntime().maxMemory() / VALUE_BYTES;

    static volatile Object sink;

    private final SoftCache<Long, byte[]> useless = SoftCache.builder().build();
    private final SoftCache<Long, byte[]> dear =
        SoftCache.builder().missCost(Duration.ofMillis(10)).build();
    private final SplittableRandom random = new SplittableRandom(1);
    private long fresh = KEYS;

    public static void main(String[] args) {
      new TwoCaches().run();
    }

    private void run() {
      for (long key = 0; key < KEYS * 3 / 10; key++) {
        useless.put(key, new byte[VALUE_BYTES]);
      }

      // The useless cache has most of the requests, and a head start.
      repeatUntil(
          "the dear cache has the memory",
          this::serve,
          () -> heapShare(dear) > 0.25 && heapShare(useless) < 0.03 && wouldGainFromMore(),
          useless,
          dear);

      assertThat(dear.stats().sizing().timeSaved())
          .isGreaterThan(useless.stats().sizing().timeSaved());
      assertThat(useless.stats().sizing().hitRateAtTwice().orElseThrow()).isLessThan(0.01);
    }

    private boolean wouldGainFromMore() {
      CacheSizing sizing = dear.stats().sizing();
      return sizing.hitRateAtTwice().orElse(0) > sizing.recentHitRate().orElse(1) + 0.1;
    }

    private void serve() {
      for (int i = 0; i < 100; i++) {
        sink = dear.get(random.nextLong(KEYS), key -> new byte[VALUE_BYTES]);
        sink = useless.get(fresh++, key -> new byte[VALUE_BYTES]);
        sink = useless.get(fresh++, key -> new byte[VALUE_BYTES]);
      }
      // A collector that cannot keep up clears every soft value, whatever the budget says.
      LockSupport.parkNanos(2_000_000);
    }
  }
}
