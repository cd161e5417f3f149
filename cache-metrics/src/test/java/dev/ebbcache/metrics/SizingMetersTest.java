package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.Component;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.testing.Waiting;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

/** The {@code ebb.sizing.*} meters. */
class SizingMetersTest extends BoundRegistry {
  private record Sizing(
      long estimatedBytes,
      OptionalLong limitBytes,
      Rule rule,
      Optional<Duration> missCost,
      Duration timeSaved,
      OptionalDouble hitRateAtHalf,
      OptionalDouble recentHitRate,
      OptionalDouble hitRateAtTwice,
      boolean starved)
      implements CacheSizing {}

  private void publish(CacheSizing sizing) {
    Component cache = () -> Optional.of("x");
    var meters = keep(new ComponentMeters<>(Kind.CACHE, keep(cache)));
    MeterCatalog.addSizing(meters.from(unused -> sizing));
    meters.registerIn(registry);
  }

  @Test
  void eachMeterReadsItsFigure() {
    publish(
        new Sizing(
            1000,
            OptionalLong.of(3000),
            CacheSizing.Rule.PRESSURE,
            Optional.of(Duration.ofMillis(250)),
            Duration.ofMillis(7500),
            OptionalDouble.of(0.2),
            OptionalDouble.of(0.4),
            OptionalDouble.of(0.7),
            true));

    assertThat(registry.scrape().replace("component=\"x\",kind=\"cache\"", "").lines())
        .filteredOn(line -> line.startsWith("ebb_sizing"))
        .containsExactlyInAnyOrder(
            "ebb_sizing_used_bytes{} 1000.0",
            "ebb_sizing_limit_bytes{} 3000.0",
            "ebb_sizing_rule_state{,rule=\"none\"} 0.0",
            "ebb_sizing_rule_state{,rule=\"maximum\"} 0.0",
            "ebb_sizing_rule_state{,rule=\"cost\"} 0.0",
            "ebb_sizing_rule_state{,rule=\"pressure\"} 1.0",
            "ebb_sizing_miss_cost_seconds{} 0.25",
            "ebb_sizing_saved_seconds_total{} 7.5",
            "ebb_sizing_hit_ratio{,memory=\"half\"} 0.2",
            "ebb_sizing_hit_ratio{,memory=\"current\"} 0.4",
            "ebb_sizing_hit_ratio{,memory=\"twice\"} 0.7",
            "ebb_sizing_starvation_state{} 1.0");
  }

  @Test
  void whatIsUnknownIsNotZero() {
    var unknown = OptionalDouble.empty();
    publish(
        new Sizing(
            0,
            OptionalLong.empty(),
            CacheSizing.Rule.NONE,
            Optional.empty(),
            Duration.ZERO,
            unknown,
            unknown,
            unknown,
            false));

    assertThat(value("ebb.sizing.limit")).isNaN();
    assertThat(value("ebb.sizing.miss.cost")).isNaN();
    assertThat(registry.get("ebb.sizing.hit.ratio").gauges())
        .hasSize(3)
        .allSatisfy(gauge -> assertThat(gauge.value()).isNaN());
    assertThat(value("ebb.sizing.rule.state", "rule", "none")).isEqualTo(1);
    assertThat(value("ebb.sizing.starvation.state")).isZero();
  }

  @Test
  void aCacheInUseSaysWhyItHasItsSize() {
    SoftCache<Integer, byte[]> cache =
        keep(
            SoftCache.builder()
                .name("x")
                .drainer(drainer)
                .maximumSize(100)
                .missCost(Duration.ofMillis(250))
                .build());

    Waiting.collectUntilAsserted(
        () -> {
          for (int i = 0; i < 5000; i++) {
            cache.get(i % 50, key -> new byte[1000]);
          }
          assertThat(value("ebb.sizing.used")).isGreaterThanOrEqualTo(50_000);
          assertThat(value("ebb.sizing.limit")).isGreaterThan(value("ebb.sizing.used"));
          assertThat(value("ebb.sizing.rule.state", "rule", "maximum")).isEqualTo(1);
          assertThat(value("ebb.sizing.miss.cost")).isEqualTo(0.25);
          assertThat(value("ebb.sizing.saved")).isPositive();
          assertThat(value("ebb.sizing.hit.ratio", "memory", "current")).isGreaterThan(0.5);
        });
  }
}
