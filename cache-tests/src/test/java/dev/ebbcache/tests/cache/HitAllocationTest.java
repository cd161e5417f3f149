package dev.ebbcache.tests.cache;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.tests.fork.Jvm;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HitAllocationTest {
  /** Without escape analysis, so that the result does not hang on what the compiler inlines. */
  @Test
  void aHitAllocatesNothing() {
    Jvm.current().scenario(Hits.class).flags("-XX:-DoEscapeAnalysis").run();
  }

  static final class Hits {
    private static final int HITS = 100_000;
    private static final Duration HOUR = Duration.ofHours(1);

    public static void main(String[] args) {
      List<Integer> keys = IntStream.range(0, 1_000).boxed().toList();
      ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
      for (var builder :
          List.of(
              SoftCache.builder(),
              SoftCache.builder().expireAfterAccess(HOUR).refreshAfterWrite(HOUR),
              SoftCache.builder().weigher((key, value) -> 100).expireAfter((key, value) -> HOUR))) {
        LoadingSoftCache<Integer, Integer> cache = builder.build(key -> key);
        read(cache, keys);
        long before = threads.getCurrentThreadAllocatedBytes();
        read(cache, keys);
        long allocated = threads.getCurrentThreadAllocatedBytes() - before;

        assertThat(cache.stats().missCount()).isEqualTo(keys.size());
        // The JVM may allocate a little, once, as it compiles. An object is at least 16 bytes.
        assertThat(allocated).as("bytes for %d hits", HITS).isLessThan(HITS / 20);
      }
    }

    private static void read(LoadingSoftCache<Integer, Integer> cache, List<Integer> keys) {
      for (int i = 0; i < HITS; i++) {
        cache.get(keys.get(i % keys.size()));
      }
    }
  }
}
