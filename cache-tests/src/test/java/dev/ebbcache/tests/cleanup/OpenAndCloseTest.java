package dev.ebbcache.tests.cleanup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cleanup.Cleanup;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.tests.fork.Collector;
import dev.ebbcache.tests.fork.Jvm;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class OpenAndCloseTest {
  private static final Object OWNER = new Object();

  @Test
  void aMillionPairsLeaveNothingRegisteredWithoutACollection() {
    Jvm.current().with(Collector.SERIAL).scenario(Pairs.class).heap("400m").flags("-Xmn350m").run();
  }

  @Test
  void actionsRunAtExitOnlyOnRequest() {
    assertThat(Jvm.current().scenario(Exit.class).run())
        .contains("asked")
        .doesNotContain("by default");
  }

  static final class Pairs {
    private static final int PAIRS = 1_000_000;
    private static final ResourceCleaner CLEANER = ResourceCleaner.builder().build();

    public static void main(String[] args) {
      AtomicInteger runs = new AtomicInteger();
      Runnable action = runs::incrementAndGet;
      List<WeakReference<Cleanup>> samples = new ArrayList<>();
      for (int i = 0; i < PAIRS; i++) {
        try (Cleanup cleanup = CLEANER.register(OWNER, action)) {
          if (i % 1_000 == 999) {
            samples.add(new WeakReference<>(cleanup));
          }
        }
      }

      assertThat(ManagementFactory.getGarbageCollectorMXBeans())
          .allMatch(collector -> collector.getCollectionCount() == 0);
      assertThat(runs).hasValue(PAIRS);
      assertThat(CLEANER.stats().registeredCount()).isEqualTo(PAIRS);
      assertThat(CLEANER.stats().outstandingCount()).isZero();
      // Not only by the counters: nothing holds them, although their owner and cleaner live.
      System.gc();
      assertThat(samples).allMatch(sample -> sample.refersTo(null));
    }
  }

  static final class Exit {
    public static void main(String[] args) {
      ResourceCleaner.builder().build().register(OWNER, () -> System.out.println("by default"));
      ResourceCleaner cleaner = ResourceCleaner.builder().closeAtExit().build();
      cleaner.register(OWNER, () -> System.out.println("asked"));
    }
  }
}
