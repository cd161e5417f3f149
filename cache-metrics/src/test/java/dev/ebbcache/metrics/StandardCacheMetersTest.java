package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.CaffeineCacheMetrics;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The {@code cache.*} meters beside those of Micrometer's own binder. */
class StandardCacheMetersTest extends BoundRegistry {
  private void monitorCaffeine(MeterRegistry in, String name, String... tags) {
    var cache = keep(Caffeine.newBuilder().recordStats().build(key -> key));
    cache.put("key", "value");
    CaffeineCacheMetrics.monitor(in, cache, name, tags);
  }

  private static List<String> series(PrometheusMeterRegistry in) {
    return in.scrape()
        .lines()
        .filter(line -> !line.startsWith("#"))
        .map(line -> line.substring(0, line.lastIndexOf(' ')))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"SOFT_CACHE,true", "SOFT_CACHE,false", "RESOURCE_CACHE,true", "RESOURCE_CACHE,false"})
  void everySeriesOfBothIsScrapedInEitherOrder(ComponentType type, boolean caffeineFirst) {
    var caffeineAlone = newRegistry();
    monitorCaffeine(caffeineAlone, "theirs");
    keep(type.build(drainer, "ours"));

    var both = newRegistry();
    if (caffeineFirst) {
      monitorCaffeine(both, "theirs");
      metrics.bindTo(both);
    } else {
      metrics.bindTo(both);
      monitorCaffeine(both, "theirs");
    }

    assertThat(series(both))
        .containsAll(series(caffeineAlone))
        .containsAll(series(registry))
        .contains(
            "cache_size{cache=\"ours\"}",
            "cache_gets_total{cache=\"ours\",result=\"hit\"}",
            "cache_gets_total{cache=\"ours\",result=\"miss\"}",
            "cache_puts_total{cache=\"ours\"}",
            "cache_evictions_total{cache=\"ours\"}");
    assertThat(series(caffeineAlone))
        .containsAll(
            series(registry).stream()
                .filter(s -> s.startsWith("cache_"))
                .map(s -> s.replace("ours", "theirs"))
                .toList());
    assertThat(warnings).isEmpty();

    metrics.close();
    assertThat(series(both)).containsExactlyElementsOf(series(caffeineAlone));
  }

  @Test
  void furtherTagsGoOnTheStandardMetersOnly() {
    var tagged = newRegistry();
    monitorCaffeine(tagged, "theirs", "cache.manager", "other", "name", "theirs");
    new EbbMetrics(
            drainer, cache -> Tags.of("cache.manager", "ebb", "name", cache.name().orElseThrow()))
        .bindTo(tagged);

    keep(ComponentType.SOFT_CACHE.build(drainer, "ours"));

    assertThat(series(tagged))
        .contains(
            "cache_size{cache=\"ours\",cache_manager=\"ebb\",name=\"ours\"}",
            "cache_size{cache=\"theirs\",cache_manager=\"other\",name=\"theirs\"}",
            "ebb_entries{component=\"ours\",kind=\"cache\"}");
    assertThat(warnings).isEmpty();
  }

  @Test
  void aTagFunctionThatThrowsCostsOnlyTheStandardMeters() {
    var tagged = newRegistry();
    new EbbMetrics(
            drainer,
            cache -> {
              throw new IllegalStateException("on purpose");
            })
        .bindTo(tagged);

    keep(ComponentType.SOFT_CACHE.build(drainer, "ours"));

    assertThat(tagged.scrape())
        .contains("ebb_entries{component=\"ours\"")
        .doesNotContain("cache_size");
    assertThat(warnings).singleElement().asString().contains("cacheTags", "cache \"ours\"");
  }

  @Test
  void anotherLibrarysCacheOfTheSameNameKeepsItsMeters() {
    monitorCaffeine(registry, "same");
    keep(ComponentType.SOFT_CACHE.build(drainer, "same"));
    assertThat(value("ebb.entries", "component", "same")).isZero();
    assertThat(warnings)
        .anySatisfy(
            warning -> assertThat(warning).contains("refused", "cache.size", "cache \"same\""));

    metrics.close();

    assertThat(value("cache.size", "cache", "same")).isEqualTo(1);
  }

  @Test
  void aMeterThatTheRegistryRefusesCostsNoOther() {
    registry.counter("cache.size", "unrelated", "key");

    keep(ComponentType.SOFT_CACHE.build(drainer, "ours"));

    assertThat(registry.scrape())
        .contains("cache_puts_total{cache=\"ours\"}", "ebb_entries{component=\"ours\"");
    assertThat(warnings)
        .anySatisfy(warning -> assertThat(warning).contains("refused the meters [cache.size]"));
  }
}
