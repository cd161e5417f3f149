package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** Who gets the meters when a name is used twice, and what a name may hold. */
class NamesTest extends BoundRegistry {
  @Test
  void rebuildingOneNameAThousandTimesLeavesAConstantNumberOfMeters() {
    ResourceCleaner cleaner = cleanerHolding("x", 0);
    int meters = registry.getMeters().size();

    for (int i = 0; i < 1000; i++) {
      cleaner.close();
      cleaner = cleanerHolding("x", i % 3);

      assertThat(registry.getMeters()).hasSize(meters);
      assertThat(value("ebb.open.resources")).isEqualTo(i % 3);
    }
    assertThat(warnings).isEmpty();
  }

  @Test
  void theNewestOfSeveralIsReportedWithOneWarning() {
    cleanerHolding("a\nb", 1);
    cleanerHolding("a\nb", 2);
    cleanerHolding("a\nb", 3);

    assertThat(value("ebb.open.resources")).isEqualTo(3);
    assertThat(warnings)
        .singleElement()
        .asString()
        .contains("More than one cleaner \"a\\nb\"", "its own name");
  }

  @Test
  void theOlderIsReportedAgainWhenTheNewerCloses() {
    cleanerHolding("x", 1);
    cleanerHolding("x", 2).close();

    assertThat(value("ebb.open.resources")).isEqualTo(1);
  }

  @Test
  @SuppressWarnings(
      "UnnecessaryAsync") // A holder drops its object at a known point; a local need not.
  void theCollectionOfAPredecessorLeavesItsSuccessorsMeters() {
    var gone = new AtomicBoolean();
    var old = new AtomicReference<>(ComponentType.WEAK_KEY_MAP.build(drainer, "x"));
    keep(WeakKeyMap.identityKeys().name("x").drainer(drainer).build())
        .put(keep(new Object()), "value");
    keep(drainer.observe(component -> () -> gone.set(true)));

    old.set(null);
    Waiting.collectUntilAsserted(() -> assertThat(gone).isTrue());

    assertThat(drainer.flush(Waiting.PATIENCE)).isTrue();
    assertThat(value("ebb.entries")).isEqualTo(1);
  }

  @Test
  void componentsOfDifferentKindsShareANameFreely() {
    keep(ComponentType.WEAK_KEY_MAP.build(drainer, "test"));
    keep(ComponentType.SOFT_CACHE.build(drainer, "test"));
    keep(ComponentType.CLEANER.build(drainer, "test"));

    assertThat(registry.scrape())
        .contains(
            "ebb_clearances_total{component=\"test\",kind=\"map\",strength=\"weak\"}",
            "ebb_clearances_total{component=\"test\",kind=\"cache\",strength=\"weak\"}",
            "ebb_clearances_total{component=\"test\",kind=\"cleaner\",strength=\"phantom\"}",
            "ebb_drainer_threads{component=\"test\",kind=\"drainer\"}");
    assertThat(warnings).isEmpty();
  }

  @Test
  void aBudgetSeenThroughTwoBindersIsReportedOnceUntilBothClose() {
    try (var otherDrainer = Drainer.builder().name("other").build();
        var otherMetrics = new EbbMetrics(otherDrainer)) {
      otherMetrics.bindTo(registry);
      keep(ComponentType.SOFT_CACHE.build(drainer, "x"));
      keep(ComponentType.SOFT_CACHE.build(otherDrainer, "y"));
      double capacity = value("ebb.budget.capacity", "component", "shared");
      assertThat(capacity)
          .isPositive()
          .isLessThanOrEqualTo((double) Runtime.getRuntime().maxMemory());

      metrics.close();
      System.gc();

      assertThat(value("ebb.budget.capacity", "component", "shared")).isEqualTo(capacity);
    }
    assertThat(registry.getMeters()).isEmpty();
    assertThat(warnings).isEmpty();
  }

  @Test
  void bindingTwiceToOneRegistryChangesNothing() {
    cleanerHolding("x", 2);
    var before = registry.getMeters();

    metrics.bindTo(registry);

    assertThat(registry.getMeters()).containsExactlyInAnyOrderElementsOf(before);
    assertThat(value("ebb.open.resources")).isEqualTo(2);
    assertThat(warnings).isEmpty();
  }

  @Test
  void threadsThatRaceForOneNameLeaveItToTheSurvivor() throws Exception {
    cleanerHolding("x", 1);
    int meters = registry.getMeters().size();
    Callable<Void> churn =
        () -> {
          for (int i = 0; i < 200; i++) {
            ResourceCleaner.builder().name("x").drainer(drainer).build().close();
          }
          return null;
        };

    var threads = Executors.newFixedThreadPool(4);
    try {
      for (var result : threads.invokeAll(Collections.nCopies(4, churn))) {
        result.get();
      }
    } finally {
      threads.shutdown();
    }

    assertThat(registry.getMeters()).hasSize(meters);
    assertThat(value("ebb.open.resources")).isEqualTo(1);
    assertThat(drainer.stats().failedTaskCount()).isZero();
  }

  @Test
  void namesStayTextInTheScrape() {
    keep(ComponentType.SOFT_CACHE.build(drainer, "\"} 7\nforged 1\n<b>\\ кэш 缓存 🌊"));

    String escaped = "\\\"} 7\\nforged 1\\n<b>\\\\ кэш 缓存 🌊";
    assertThat(registry.scrape().lines())
        .contains(
            "cache_size{cache=\"" + escaped + "\"} 0.0",
            "ebb_entries{component=\"" + escaped + "\",kind=\"cache\"} 0.0")
        .noneMatch(line -> line.startsWith("forged"));
  }
}
