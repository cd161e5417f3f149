package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.testing.Waiting;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Test;

/** Registries whose filters rewrite the meters' ids. */
class MeterFiltersTest extends BoundRegistry {
  private static final MeterFilter NO_DESCRIPTIONS =
      new MeterFilter() {
        @Override
        public Meter.Id map(Meter.Id id) {
          return new Meter.Id(
              id.getName(), Tags.of(id.getTags()), id.getBaseUnit(), null, id.getType());
        }
      };

  private final MeterRegistry filtered = new SimpleMeterRegistry();

  private void bindWith(MeterFilter filter) {
    filtered.config().meterFilter(filter);
    metrics.bindTo(filtered);
  }

  private double openResources() {
    return filtered.get("ebb.open.resources").gauge().value();
  }

  @Test
  void withoutDescriptionsMetersStillGoWithTheirComponent() {
    bindWith(NO_DESCRIPTIONS);

    cleanerHolding("x", 1).close();
    cleanerHolding("x", 2);

    assertThat(openResources()).isEqualTo(2);
    metrics.close();
    assertThat(filtered.getMeters()).isEmpty();
    assertThat(warnings).isEmpty();
  }

  @Test
  void withoutDescriptionsAnotherLibrarysMeterIsStillLeftAlone() {
    bindWith(NO_DESCRIPTIONS);
    filtered.gauge("cache.size", Tags.of("cache", "x"), this, unused -> 7);
    keep(ComponentType.SOFT_CACHE.build(drainer, "x"));

    metrics.close();

    assertThat(filtered.get("cache.size").gauge().value()).isEqualTo(7);
  }

  @Test
  void countersThatDifferInAnIgnoredTagAreAddedUp() {
    bindWith(MeterFilter.ignoreTags("result", "cause"));
    SoftCache<String, String> cache = keep(SoftCache.builder().name("x").drainer(drainer).build());

    cache.put("key", "old");
    cache.put("key", "new");
    assertThat(cache.getIfPresent("key")).isEqualTo("new");
    assertThat(cache.getIfPresent("other")).isNull();
    assertThat(cache.getIfPresent("another")).isNull();
    cache.invalidate("key");

    assertThat(filtered.get("cache.gets").functionCounter().count()).isEqualTo(3);
    Waiting.untilAsserted(
        () -> assertThat(filtered.get("ebb.removals").functionCounter().count()).isEqualTo(2));
    assertThat(warnings).noneMatch(warning -> warning.contains("refused"));
  }

  @Test
  void withTheComponentTagIgnoredTheFirstKeepsTheMetersAndTheSecondIsNamed() {
    bindWith(MeterFilter.ignoreTags("component"));
    cleanerHolding("first", 1);

    cleanerHolding("second", 2).close();

    assertThat(openResources()).isEqualTo(1);
    assertThat(warnings)
        .filteredOn(warning -> warning.contains("refused"))
        .singleElement()
        .asString()
        .contains("ebb.open.resources", "cleaner \"second\"", "MeterFilter");
  }

  @Test
  void renamedMetersGoWithTheirComponent() {
    bindWith(MeterFilter.renameTag("ebb", "component", "name"));
    int before = filtered.getMeters().size();

    ResourceCleaner cleaner = cleanerHolding("x", 1);
    assertThat(filtered.get("ebb.open.resources").tag("name", "x").gauge().value()).isEqualTo(1);
    cleaner.close();

    assertThat(filtered.getMeters()).hasSize(before);
    assertThat(warnings).isEmpty();
  }
}
