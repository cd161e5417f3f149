package dev.ebbcache.metrics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.core.instrument.simple.SimpleConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A step registry publishes each counter's growth, so the steps must add up to the total. */
class StepRegistryTest extends BoundRegistry {
  private final MockClock clock = new MockClock();
  private final SimpleConfig config = Map.of("simple.mode", "STEP")::get;
  private final MeterRegistry steps = new SimpleMeterRegistry(config, clock);

  private ResourceCleaner cleaner() {
    return keep(ResourceCleaner.builder().name("x").drainer(drainer).build());
  }

  private void register(ResourceCleaner cleaner, int times) {
    for (int i = 0; i < times; i++) {
      cleaner.register(this, () -> {}).close();
    }
  }

  private double registrationsInNextStep() {
    clock.add(config.step());
    return steps.get("ebb.registrations").functionCounter().count();
  }

  @Test
  void whatHappenedBeforeBindingIsCountedOnce() {
    register(cleaner(), 5);
    metrics.bindTo(steps);

    assertThat(registrationsInNextStep()).isEqualTo(5);
    assertThat(registrationsInNextStep()).isZero();
  }

  @Test
  void aComponentThatGetsItsNameBackIsNotCountedAgain() {
    metrics.bindTo(steps);
    ResourceCleaner older = cleaner();
    register(older, 5);
    assertThat(registrationsInNextStep()).isEqualTo(5);

    ResourceCleaner newer = cleaner();
    register(newer, 3);
    register(older, 2);
    assertThat(registrationsInNextStep()).isEqualTo(3);
    newer.close();

    assertThat(registrationsInNextStep()).isEqualTo(2);
  }

  @Test
  void aNewBinderDoesNotCountAgainWhatTheLastOneReported() {
    SoftCache<String, String> cache = keep(SoftCache.builder().name("x").drainer(drainer).build());
    metrics.bindTo(steps);
    cache.get("a", key -> key);
    cache.get("b", key -> key);
    clock.add(config.step());
    assertThat(steps.get("ebb.loads").functionTimer().count()).isEqualTo(2);
    long earlierNanos = cache.stats().totalLoadTime();

    metrics.close();
    cache.get("c", key -> key);
    try (var successor = new EbbMetrics(drainer)) {
      successor.bindTo(steps);
      clock.add(config.step());

      var loads = steps.get("ebb.loads").functionTimer();
      assertThat(loads.count()).isEqualTo(1);
      assertThat(Math.round(loads.totalTime(NANOSECONDS)))
          .isEqualTo(cache.stats().totalLoadTime() - earlierNanos);
    }
  }

  @Test
  void whatOneRegistryHasReadIsNotKeptFromAnother() {
    register(cleaner(), 5);
    assertThat(value("ebb.registrations")).isEqualTo(5);

    metrics.bindTo(steps);

    assertThat(registrationsInNextStep()).isEqualTo(5);
  }
}
