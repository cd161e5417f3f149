package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** When meters come and go. */
@SuppressWarnings(
    "UnnecessaryAsync") // A holder drops its object at a known point; a local need not.
class LifecycleTest extends BoundRegistry {
  @Test
  void runsOnTheMicrometerThatTheBuildAskedFor() {
    assertThat(Meter.class.getProtectionDomain().getCodeSource().getLocation().getPath())
        .endsWith(System.getProperty("expected.micrometer", "") + ".jar");
  }

  @ParameterizedTest
  @EnumSource
  void aComponentIsReportedWhetherBuiltBeforeOrAfterBinding(ComponentType type) {
    keep(type.build(drainer, "x"));
    var later = newRegistry();
    metrics.bindTo(later);

    assertThat(metersOf("x")).isNotEmpty();
    assertThat(later.getMeters())
        .extracting(Meter::getId)
        .containsExactlyInAnyOrderElementsOf(
            registry.getMeters().stream().map(Meter::getId).toList());
    assertThat(warnings).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void metersPinNoComponentAndGoWithIt(ComponentType type) {
    var held = new AtomicReference<>(type.build(drainer, "x"));
    var weak = new WeakReference<>(held.get());
    System.gc();
    // NaN is what a gauge reads once its source is collected, but also an unknown size or cost.
    assertThat(registry.scrape())
        .contains("component=\"x\"")
        .doesNotContainPattern("(?m)^(?!ebb_sizing_(limit|miss_cost|hit_ratio)).*NaN$");

    held.set(null);

    Waiting.collectUntilAsserted(() -> assertThat(metersOf("x")).isEmpty());
    assertThat(weak.get()).isNull();
    assertThat(registry.scrape()).doesNotContain("\"x\"");
  }

  @ParameterizedTest
  @EnumSource(names = {"RESOURCE_CACHE", "CLEANER"})
  void metersGoAtOnceWhenTheComponentIsClosed(ComponentType type) throws Exception {
    ((AutoCloseable) keep(type.build(drainer, "x"))).close();

    assertThat(metersOf("x")).isEmpty();
  }

  @Test
  void aMeterReadJustAfterTheCollectionKeepsItsLastValue() {
    var held = new AtomicReference<>(WeakKeyMap.identityKeys().name("x").drainer(drainer).build());
    held.get().put(keep(new Object()), "value");
    ComponentMeters<?> meters = keep(MeterCatalog.of(held.get(), drainer, cache -> Tags.empty()));
    var unbound = new SimpleMeterRegistry();
    meters.registerIn(unbound);

    held.set(null);

    Waiting.collectUntilAsserted(() -> assertThat(meters.isAlive()).isFalse());
    assertThat(unbound.get("ebb.entries").gauge().value()).isEqualTo(1);
  }

  @Test
  void unnamedComponentsHaveNoMeters() {
    int before = registry.getMeters().size();

    keep(WeakKeyMap.identityKeys().drainer(drainer).build());
    keep(ResourceCleaner.builder().drainer(drainer).build());
    keep(SoftCache.builder().drainer(drainer).heapBudget(HeapBudget.none()).build());

    assertThat(registry.getMeters()).hasSize(before);
  }

  @Test
  void theDefaultBinderServesTheSharedDrainerAcrossARestart() {
    try (var shared = new EbbMetrics()) {
      shared.bindTo(registry);
      keep(WeakKeyMap.identityKeys().name("before").build());
      assertThat(metersOf("before")).isNotEmpty();

      Drainer.stopShared();
      keep(WeakKeyMap.identityKeys().name("after").build());

      assertThat(metersOf("before")).isEmpty();
      assertThat(metersOf("after")).isNotEmpty();
      assertThat(value("ebb.drainer.stuck.tasks", "component", "shared")).isZero();
      assertThat(warnings).isEmpty();
    }
  }

  @Test
  void closingTheDrainerRemovesEveryMeter() {
    keep(ComponentType.SOFT_CACHE.build(drainer, "x"));

    drainer.close();

    assertThat(registry.getMeters()).isEmpty();
  }

  @Test
  void closingTheBinderRemovesOnlyItsOwnMeters() {
    Gauge other = Gauge.builder("other", () -> 1).register(registry);
    keep(ComponentType.SOFT_CACHE.build(drainer, "x"));

    metrics.close();
    metrics.close();
    keep(ComponentType.CLEANER.build(drainer, "y"));

    assertThat(registry.getMeters()).containsExactly(other);
    assertThatIllegalStateException()
        .isThrownBy(() -> metrics.bindTo(registry))
        .withMessageContaining("closed");
  }

  @Test
  void closingTheBinderLetsGoOfTheRegistry() {
    keep(ComponentType.SOFT_CACHE.build(drainer, "x"));
    var held = new AtomicReference<MeterRegistry>(newRegistry());
    var weak = new WeakReference<>(held.get());
    metrics.bindTo(held.getAndSet(null));

    metrics.close();

    Waiting.collectUntilAsserted(() -> assertThat(weak.get()).isNull());
  }

  @Test
  void aDroppedBinderGoesOnWorking() {
    var other = newRegistry();
    new EbbMetrics(drainer).bindTo(other);
    System.gc();

    keep(ComponentType.CLEANER.build(drainer, "x"));

    assertThat(other.scrape()).contains("ebb_leaks_total{component=\"x\",kind=\"cleaner\"} 0.0");
  }

  @Test
  void metersLeaveACompositeRegistryThatFiltersThem() {
    var child = newRegistry();
    var composite = new CompositeMeterRegistry().add(child);
    composite
        .config()
        .commonTags("zone", "a")
        .meterFilter(MeterFilter.denyNameStartsWith("ebb.drainer"));
    metrics.bindTo(composite);

    try (var cleaner = ResourceCleaner.builder().name("x").drainer(drainer).build()) {
      keep(cleaner);
      System.gc();
      assertThat(child.scrape())
          .contains("ebb_open_resources{component=\"x\",kind=\"cleaner\",zone=\"a\"} 0.0");
    }

    assertThat(child.getMeters()).isEmpty();
    assertThat(warnings).isEmpty();
  }

  @Test
  void anErrorHalfwayThroughRegistrationLeavesNothingBehind() {
    var countdown = new AtomicInteger(3);
    registry
        .config()
        .onMeterAdded(
            meter -> {
              if (countdown.decrementAndGet() == 0) {
                throw new OutOfMemoryError("simulated");
              }
            });

    keep(ComponentType.CLEANER.build(drainer, "x"));
    assertThat(metersOf("x")).isEmpty();

    keep(ComponentType.CLEANER.build(drainer, "x"));
    assertThat(value("ebb.leaks", "component", "x")).isZero();
    assertThat(warnings).isEmpty();
  }

  @Test
  void nullsAreRefusedByName() {
    assertThatNullPointerException().isThrownBy(() -> new EbbMetrics(null)).withMessage("drainer");
    assertThatNullPointerException()
        .isThrownBy(() -> new EbbMetrics(drainer, null))
        .withMessage("cacheTags");
    assertThatNullPointerException().isThrownBy(() -> metrics.bindTo(null)).withMessage("registry");
  }
}
