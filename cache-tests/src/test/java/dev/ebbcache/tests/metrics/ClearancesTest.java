package dev.ebbcache.tests.metrics;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.metrics.EbbMetrics;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import dev.ebbcache.tests.fork.OnEveryJvm;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.ArrayList;
import java.util.List;

class ClearancesTest {
  @OnEveryJvm
  void aScrapeReadsExactlyTheThousandThatDiedInEachComponent(Jvm jvm) {
    jvm.scenario(ThousandDie.class).quickCompiler().heap("64m").run();
  }

  static final class ThousandDie {
    private static final List<Object> kept = new ArrayList<>();

    public static void main(String[] arguments) {
      var registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
      buildAndFill("early");
      new EbbMetrics().bindTo(registry);
      buildAndFill("late");

      // A value that is being sized is strongly reachable for that moment.
      assertThat(Drainer.shared().flush(PATIENCE)).isTrue();
      MemoryHog.clearSoftReferences();

      Waiting.collectUntilAsserted(() -> assertExactlyAThousandEach(registry));
      // The counts were not merely passing through 1,000.
      assertThat(Drainer.shared().flush(PATIENCE)).isTrue();
      assertExactlyAThousandEach(registry);
    }

    private static void buildAndFill(String name) {
      WeakKeyMap<Object, String> map = WeakKeyMap.identityKeys().name(name).build();
      SoftCache<Integer, Object> cache =
          SoftCache.builder().name(name).protectedShare(0).heapBudget(HeapBudget.none()).build();
      ResourceCleaner cleaner = ResourceCleaner.builder().name(name).reportLeaks(false).build();
      for (int i = 0; i < 1000; i++) {
        map.put(new Object(), "value");
        cache.put(i, new Object());
        cleaner.register(new Object(), () -> {});
      }
      // What leaves in another way, or stays, is no clearance.
      Object survivor = new Object();
      map.put(survivor, "old");
      map.put(survivor, "new");
      cache.put(-1, survivor);
      cache.put(-2, survivor);
      cache.invalidate(-2);
      cleaner.register(survivor, () -> {}).close();
      kept.addAll(List.of(map, cache, cleaner, survivor, cleaner.register(survivor, () -> {})));
    }

    private static void assertExactlyAThousandEach(PrometheusMeterRegistry registry) {
      for (String name : List.of("early", "late")) {
        String series = "ebb_clearances_total{component=\"" + name + "\",";
        assertThat(registry.scrape().lines().filter(line -> line.startsWith(series)))
            .containsExactlyInAnyOrder(
                series + "kind=\"map\",strength=\"weak\"} 1000.0",
                series + "kind=\"cache\",strength=\"soft\"} 1000.0",
                series + "kind=\"cache\",strength=\"weak\"} 0.0",
                series + "kind=\"cleaner\",strength=\"phantom\"} 1000.0");
      }
    }
  }
}
