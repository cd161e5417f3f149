package dev.ebbcache.tests.cache;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.PRESSURE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import org.junit.jupiter.api.Test;

/** A lambda whose linking runs out of memory fails for good, so none may wait for a full heap. */
class EarlyLinkingTest {
  private static final String PRESSURE_BEGINS = "The application starts to grow";

  @Test
  void sheddingAndClearingLinkNoLambda() {
    String output =
        Jvm.current()
            .scenario(ShedThenClear.class)
            .heap("64m")
            .flags("-Xlog:class+load", "-Xshare:off", MemoryHog.KEEP_FINALLY_BLOCKS)
            .run();
    int begin = output.indexOf(PRESSURE_BEGINS);
    String lambda = ".* (com\\.github\\.benmanes|dev\\.ebbcache\\.(?!test))\\S*\\$\\$Lambda.*";

    assertThat(output.substring(0, begin).lines()).anyMatch(line -> line.matches(lambda));
    assertThat(output.substring(begin).lines().filter(line -> line.matches(lambda))).isEmpty();
  }

  static final class ShedThenClear {
    public static void main(String[] args) {
      SoftCache<Integer, byte[]> cache =
          SoftCache.builder().removalListener((key, value, cause) -> {}).build();
      for (int key = 0; key < 3_000; key++) {
        cache.put(key, new byte[8 << 10]);
      }
      Waiting.collectOftenUntil(() -> HeapBudget.shared().stats().estimatedCacheBytes() > 0);
      assertThat(cache.stats().evictionCount()).isZero();
      System.out.println(PRESSURE_BEGINS);

      MemoryHog hog = new MemoryHog();
      hog.take(0.45);
      Waiting.collectOftenUntil(() -> cache.stats().removalCount(PRESSURE) > 0);
      hog.take(1);
      Waiting.collectOftenUntil(() -> cache.stats().removalCount(COLLECTED) > 0);
    }
  }
}
