package dev.ebbcache.tests.heap;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.PRESSURE;
import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The heap budget on real collectors. Its control law is tested on paper, in cache-core. */
@Tag("slow")
class HeapBudgetTest {
  private static final String HEAP = "128m";

  /** The traffic's cold keys never return, so the default budget would not let them fill a heap. */
  private static final HeapBudget FILLING = HeapBudget.builder().maximizeHitRate(true).build();

  private static Traffic filling() {
    return new Traffic(SoftCache.builder().heapBudget(FILLING).build());
  }

  @OnEveryJvm
  void aCacheYieldsToAGrowingApplicationAndGrowsBackAfterIt(Jvm jvm) {
    // In a smaller heap, ZGC's own pages leave no room for 86% even beside plain soft values.
    jvm.scenario(GrowingApplication.class).quickCompiler().heap("256m").run();
  }

  @Test
  void theSameHoldsInAHeapThatStartsSmall() {
    Jvm.current()
        .scenario(GrowingApplication.class)
        .quickCompiler()
        .heap(HEAP)
        .flags("-Xms8m")
        .run();
  }

  static final class GrowingApplication {
    /** Small, or Shenandoah would lose a sixteenth of the heap at the ends of its regions. */
    private static final int CHUNK = 4 << 10;

    public static void main(String[] args) {
      Traffic traffic = filling();
      traffic.runUntil("it fills the heap", () -> traffic.heapShare() > 0.35);

      // With the 15% that was protected, this would not fit.
      List<byte[]> application = new ArrayList<>();
      while (application.size() < 0.86 * (double) Runtime.getRuntime().maxMemory() / CHUNK) {
        application.add(new byte[CHUNK]);
        traffic.run(1);
      }
      traffic.runUntil(
          "it has given way", () -> traffic.heapShare() < 0.1 && FILLING.stats().underPressure());

      application.clear();
      traffic.runUntil(
          "it has grown back",
          () -> traffic.heapShare() > 0.35 && !FILLING.stats().underPressure());
    }
  }

  @OnEveryJvm
  void theHotEntriesOutliveAMassClearing(Jvm jvm) {
    jvm.scenario(MassClearing.class).quickCompiler().heap(HEAP).run();
  }

  static final class MassClearing {

    public static void main(String[] args) {
      Traffic traffic = filling();
      traffic.runHeaps(0.25);
      // Protection is granted in the background, and a value that is being sized cannot be cleared.
      assertThat(Drainer.shared().flush(PATIENCE)).isTrue();

      MemoryHog.clearSoftReferences();

      Waiting.until(() -> traffic.cache.estimatedSize() <= Traffic.HOT_KEYS);
      assertThat(traffic.hotKeysPresent()).isEqualTo(Traffic.HOT_KEYS);
    }
  }

  @Test
  void aBusyCacheShedsItsColdEntriesAndAnIdleOneGivesWay() {
    Jvm.current().scenario(Sharing.class).quickCompiler().heap(HEAP).run();
  }

  static final class Sharing {
    public static void main(String[] args) {
      Traffic first = filling();
      first.runUntil(
          "it sheds in a heap that it has filled",
          () -> first.cache.stats().removalCount(PRESSURE) > 0 && first.heapShare() > 0.55);
      assertThat(first.hotKeysPresent()).isEqualTo(Traffic.HOT_KEYS);

      Traffic second = filling();
      long shedWhileBusy = first.cache.stats().removalCount(PRESSURE);
      second.runUntil(
          "the idle cache has given way",
          () -> second.heapShare() > 0.5 && first.heapShare() < 0.1);
      assertThat(first.cache.stats().removalCount(PRESSURE)).isGreaterThan(shedWhileBusy);
    }
  }

  @Test
  void withNoBudgetOnlyTheCollectorTakesValuesBack() {
    Jvm.current().scenario(NoBudget.class).quickCompiler().heap("64m").run();
  }

  static final class NoBudget {
    public static void main(String[] args) {
      Traffic traffic = new Traffic(SoftCache.builder().heapBudget(HeapBudget.none()).build());
      traffic.runHeaps(3);

      Waiting.until(() -> traffic.cache.stats().removalCount(COLLECTED) > 0);
      assertThat(traffic.cache.stats().removalCount(PRESSURE)).isZero();
    }
  }

  @Test
  void concurrentMarkingCollectsADroppedCacheAndTheBudgetForgetsIt() {
    Jvm.current()
        .scenario(Dropped.class)
        .quickCompiler()
        .heap(HEAP)
        .flags("-XX:+ExplicitGCInvokesConcurrent", "-XX:MaxTenuringThreshold=0")
        .run();
  }

  static final class Dropped {
    /** Returns a watch on a key of a cache that has been tenured and then dropped. */
    private static WeakReference<Object> useAndDrop() {
      Object key = new Object();
      SoftCache<Object, Object> cache = SoftCache.builder().build();
      cache.put(key, "value");
      Waiting.collectOftenUntil(
          () -> HeapBudget.shared().stats().estimatedCacheBytes() > 0 && cache.estimatedSize() > 0);
      return new WeakReference<>(key);
    }

    public static void main(String[] args) {
      WeakReference<Object> key = useAndDrop();
      Waiting.collectOftenUntil(
          () -> key.refersTo(null) && HeapBudget.shared().stats().estimatedCacheBytes() == 0);
    }
  }

  @Test
  void aFullHeapEmptiesAnIdleCacheAndThenCostsItNoWork() {
    Jvm.current().scenario(FullHeap.class).quickCompiler().heap(HEAP).run();
  }

  static final class FullHeap {
    private static final int CHUNK = 16 << 10;
    private static final int COLLECTIONS = 20;

    public static void main(String[] args) throws InterruptedException {
      Traffic traffic = filling();
      traffic.runUntil("it fills the heap", () -> traffic.heapShare() > 0.5);
      List<byte[]> application = new ArrayList<>();
      while (application.size() < 0.88 * (double) Runtime.getRuntime().maxMemory() / CHUNK) {
        application.add(new byte[CHUNK]);
      }
      Waiting.collectOftenUntil(() -> traffic.heapShare() < 0.02);

      Drainer.shared().flush(PATIENCE);
      long tasks = Drainer.shared().stats().completedTaskCount();
      long removed = traffic.cache.stats().evictionCount();
      for (int i = 0; i < COLLECTIONS; i++) {
        System.gc();
        Drainer.shared().flush(PATIENCE);
      }
      long shed = traffic.cache.stats().evictionCount() - removed;
      assertThat(Drainer.shared().stats().completedTaskCount() - tasks)
          .as("background tasks beside an application of %d chunks", application.size())
          .isLessThanOrEqualTo(COLLECTIONS + shed);
    }
  }
}
