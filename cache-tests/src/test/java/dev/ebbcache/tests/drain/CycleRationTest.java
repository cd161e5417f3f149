package dev.ebbcache.tests.drain;

import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.tests.fork.Collector;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import java.lang.ref.Reference;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class CycleRationTest {
  @Test
  void onlyGrowthIsRationedAndItCannotOutrunAConcurrentCollector() {
    Jvm.current()
        .with(Collector.ZGC)
        .scenario(Growth.class)
        .heap("128m")
        .flags("-XX:-ZProactive")
        .run();
  }

  @Test
  void growthCostsNobodyTheirSoftValuesUnderShenandoah() {
    Jvm.current().with(Collector.SHENANDOAH).scenario(SoftNeighbour.class).heap("128m").run();
  }

  @Test
  void theManagementClassesLoadWhileThereIsRoomAndNeverWithout() {
    String output =
        Jvm.current().scenario(LateLookup.class).heap("64m").flags("-Xlog:class+load").run();
    int room = output.indexOf(LateLookup.ROOM);

    assertThat(output.substring(0, room)).doesNotContain("management.ManagementFactory ");
    assertThat(output.substring(room)).contains("management.ManagementFactory ");
  }

  static final class LateLookup {
    static final String ROOM = "The heap has room again";

    public static void main(String[] args) {
      MapLane growing = MapLane.open(Drainer.shared(), "map", null);
      AtomicLong held = new AtomicLong();
      Census census = held::get;
      Runnable grow =
          () -> {
            for (long i = 0; i < Growth.RATION; i++) {
              held.incrementAndGet();
              growing.referenceCreated(growing, census);
            }
          };
      Runtime runtime = Runtime.getRuntime();
      MemoryHog hog = new MemoryHog();
      for (int i = 0; i < 100 && runtime.freeMemory() > runtime.maxMemory() / 5; i++) {
        hog.take(0.02);
        System.gc();
      }

      grow.run();
      hog.release();
      System.gc();
      System.out.println(ROOM);
      grow.run();
    }
  }

  static final class SoftNeighbour {
    public static void main(String[] args) {
      byte[][] overHalfOfTheHeap = new byte[70 * 16][64_000];
      try {
        MapLane growing = MapLane.open(Drainer.shared(), "map", "growing");
        SoftReference<Object> neighbour = new SoftReference<>(new Object());
        AtomicLong held = new AtomicLong();
        Census census = held::get;
        // Until the ration is spent, which the collector's own first cycles may put off.
        until(
            () -> {
              for (long i = 0; i < Growth.RATION / 8; i++) {
                held.incrementAndGet();
                growing.referenceCreated(growing, census);
              }
              return Drainer.shared().stats().throttledWriteCount() > 0;
            });
        Drainer.stopShared(); // waits for a requested cycle

        assertThat(neighbour.refersTo(null)).as("the soft value was cleared").isFalse();
      } finally {
        Reference.reachabilityFence(overHalfOfTheHeap);
      }
    }
  }

  /** The components only claim to hold references, so no allocation prompts a cycle. */
  static final class Growth {
    private static final long RATION = Runtime.getRuntime().maxMemory() / 4 / 96;

    public static void main(String[] args) {
      byte[][] overHalfOfTheHeap = new byte[70 * 16][64_000];
      try {
        grow();
      } finally {
        Reference.reachabilityFence(overHalfOfTheHeap);
      }
    }

    private static void grow() {
      MapLane steady = MapLane.open(Drainer.shared(), "map", "steady");
      MapLane growing = MapLane.open(Drainer.shared(), "map", "growing");
      System.gc();

      for (long i = 0; i < 2 * RATION; i++) {
        steady.referenceCreated(steady, () -> 2 * RATION);
      }
      assertThat(Drainer.shared().stats().throttledWriteCount()).isZero();

      WeakReference<Object> canary = new WeakReference<>(new Object());
      AtomicLong held = new AtomicLong();
      Census census = held::get;
      while (held.incrementAndGet() < RATION * 3 / 2) {
        growing.referenceCreated(growing, census);
      }
      assertThat(canary.refersTo(null)).as("a cycle has looked at the references").isTrue();
    }
  }
}
