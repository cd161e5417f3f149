package dev.ebbcache.tests.heap;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.tests.heap.Traffic.VALUE_BYTES;
import static dev.ebbcache.tests.heap.Traffic.repeatUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.heap.HeapBudgetStats;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** What ordinary programs and flags do to the heap does not mislead the budget. */
@Tag("slow")
class ReadingsTest {
  private static final long HEAP = Runtime.getRuntime().maxMemory();

  private static final List<byte[]> held = new ArrayList<>();

  static volatile Object sink;

  /** Runs the step until the budget has decided so many times, and returns the decisions. */
  private static List<HeapBudgetStats> decisions(int count, Runnable step, SoftCache<?, ?> cache) {
    List<HeapBudgetStats> seen = new ArrayList<>(List.of(HeapBudget.shared().stats()));
    Runnable watched =
        () -> {
          step.run();
          HeapBudgetStats latest = HeapBudget.shared().stats();
          if (latest != seen.get(seen.size() - 1)) {
            seen.add(latest);
          }
        };
    repeatUntil("the budget has decided", watched, () -> seen.size() > count, cache);
    return seen.subList(1, seen.size());
  }

  private static double medianApplicationShare(List<HeapBudgetStats> decisions) {
    long[] bytes =
        decisions.stream().mapToLong(HeapBudgetStats::estimatedApplicationBytes).sorted().toArray();
    return (double) bytes[bytes.length / 2] / (double) HEAP;
  }

  private static void hold(double share) {
    while (held.size() < share * (double) HEAP / VALUE_BYTES) {
      held.add(new byte[VALUE_BYTES]);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-Xms256m",
        "-Xms8m",
        "-XX:+UseStringDeduplication -XX:G1PeriodicGCInterval=20",
        "-Drequests=true",
        "-Drequests=true -XX:+ExplicitGCInvokesConcurrent"
      })
  void humongousGarbageIsNotChargedToTheApplication(String flags) {
    Jvm.current()
        .scenario(Uploads.class)
        .quickCompiler()
        .heap("256m")
        .flags(flags.split(" "))
        .run();
  }

  static final class Uploads {
    public static void main(String[] args) {
      SoftCache<Long, String> cache = SoftCache.builder().missCost(Duration.ofSeconds(1)).build();
      SplittableRandom random = new SplittableRandom(1);
      Runnable serve =
          () -> {
            for (int i = 0; i < 30; i++) {
              long key = random.nextLong(2 * HEAP / VALUE_BYTES);
              sink = cache.get(key, k -> (k % 10 == 0 ? "" : k) + "x".repeat(VALUE_BYTES));
            }
            sink = new byte[1 << 20];
            if (Boolean.getBoolean("requests") && random.nextInt(1_000) == 0) {
              System.gc();
            }
          };
      repeatUntil("the cache has filled", serve, () -> Traffic.heapShare(cache) > 0.5, cache);

      assertThat(medianApplicationShare(decisions(150, serve, cache))).isLessThan(0.25);
      repeatUntil("the cache is still full", serve, () -> Traffic.heapShare(cache) > 0.5, cache);
    }
  }

  @OnEveryJvm
  void theApplicationsGaugeLeavesOutItsGarbage(Jvm jvm) {
    jvm.scenario(Gauge.class).quickCompiler().heap("128m").run();
  }

  static final class Gauge {
    public static void main(String[] args) {
      Traffic traffic = new Traffic(SoftCache.builder().build());
      traffic.runHeaps(0.1);
      held.addAll(traffic.cache.asMap().values()); // Shenandoah's System.gc() clears soft values.
      Waiting.collectOftenUntil(
          () -> HeapBudget.shared().stats().estimatedCacheBytes() > 0.09 * (double) HEAP);
      hold(0.4);
      System.gc();
      Runtime runtime = Runtime.getRuntime();
      double truth =
          (double) (runtime.totalMemory() - runtime.freeMemory()) / (double) HEAP
              - traffic.heapShare();
      Runnable makeGarbage =
          () -> {
            for (int i = 0; i < 250; i++) {
              sink = new byte[VALUE_BYTES];
            }
            LockSupport.parkNanos(500_000);
          };

      List<HeapBudgetStats> decisions = new ArrayList<>();
      for (int round = 0; round < 4; round++) {
        decisions.addAll(decisions(4, makeGarbage, traffic.cache));
        // Each minor cycle of ZGC starts an old page, 1.6% of this heap, which is not garbage that
        // the budget could know of. Only a major cycle gives those back.
        System.gc();
      }

      assertThat(medianApplicationShare(decisions)).isCloseTo(truth, within(0.08));
    }
  }

  @Test
  void whatWasAllocatedBeforeTheBudgetListenedDoesNotHideTheApplication() {
    Jvm.current()
        .scenario(LateCache.class)
        .quickCompiler()
        .heap("2g") // So roomy that the only cycles are the requested ones.
        .flags("-Xms16m", "-XX:-UseG1GC", "-XX:+UseZGC")
        .run();
  }

  static final class LateCache {
    public static void main(String[] args) {
      HeapBudgetStats initial = HeapBudget.shared().stats();
      for (long bytes = 0; bytes < HEAP / 25; bytes += VALUE_BYTES) {
        sink = new byte[VALUE_BYTES];
      }
      System.gc();
      hold(0.02);
      sink = SoftCache.builder().build();
      Drainer.shared().flush(PATIENCE);
      System.gc();
      Waiting.until(() -> !HeapBudget.shared().stats().equals(initial));

      assertThat(HeapBudget.shared().stats().estimatedApplicationBytes()).isGreaterThan(HEAP / 60);
    }
  }

  @Test
  void theSoftMaximumIsTheCeilingsHeap() {
    Jvm.current()
        .scenario(SoftMaximum.class)
        .quickCompiler()
        .heap("256m")
        .flags("-XX:SoftMaxHeapSize=100m")
        .run();
  }

  static final class SoftMaximum {
    public static void main(String[] args) {
      Traffic traffic = new Traffic(SoftCache.builder().build());
      Waiting.collectOftenUntil(() -> HeapBudget.shared().stats().ceilingBytes() == 94 << 20);
      traffic.runUntil("it sheds", () -> traffic.cache.stats().evictionCount() > 0);

      assertThat(traffic.cache.stats().sizing().limitBytes().orElseThrow()).isLessThan(94 << 20);
    }
  }

  @Test
  void aStarvedCacheSaysWhy() {
    assertThat(Jvm.current().scenario(Starved.class).quickCompiler().heap("64m").run())
        .containsOnlyOnce("The cache \"a\\nb\" is missing, and is held to");
  }

  static final class Starved {
    public static void main(String[] args) throws InterruptedException {
      // So low that the starved cache leaves room for the first log line.
      HeapBudget budget = HeapBudget.builder().ceiling(0.1).build();
      Traffic traffic = new Traffic(SoftCache.builder().name("a\nb").heapBudget(budget).build());
      hold(0.1);
      AtomicBoolean warned = new AtomicBoolean();
      AppenderBase<ILoggingEvent> appender =
          new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
              warned.compareAndSet(false, event.getLevel().equals(Level.WARN));
            }
          };
      appender.start();
      ((Logger) LoggerFactory.getLogger(HeapBudget.class)).addAppender(appender);

      traffic.runUntil("it has warned", warned::get);
      traffic.runHeaps(2);
      Drainer.shared().flush(PATIENCE);

      assertThat(traffic.cache.stats().sizing().starved()).isTrue();
    }
  }

  @Test
  void anUnknownCollectorIsLoggedOnceAndLeftAThirdOfTheHeap() {
    String output =
        Jvm.current()
            .scenario(Unknown.class)
            .quickCompiler()
            .heap("256m")
            .flags("-XX:-UseG1GC", "-XX:+UnlockExperimentalVMOptions", "-XX:+UseEpsilonGC")
            .run();

    assertThat(output).containsOnlyOnce("Unknown collector [Epsilon Heap]");
  }

  static final class Unknown {
    public static void main(String[] args) {
      for (HeapBudget budget : List.of(HeapBudget.shared(), HeapBudget.builder().build())) {
        SoftCache<String, String> cache = SoftCache.builder().heapBudget(budget).build();
        assertThat(cache.get("key", key -> "value")).isEqualTo("value");
        assertThat(budget.stats().ceilingBytes()).isLessThanOrEqualTo(HEAP * 2 / 3);
      }
    }
  }
}
