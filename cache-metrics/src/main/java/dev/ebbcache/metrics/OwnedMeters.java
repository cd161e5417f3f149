package dev.ebbcache.metrics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.noop.NoopMeter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.DoubleSupplier;

/**
 * Registers meters in one registry, and later removes those that it created and no others.
 *
 * <p>Given an id that is taken, a registry returns the older meter and does not say so. A {@code
 * MeterFilter} may rewrite any part of an id, so only a meter's identity tells whose it is.
 *
 * <p>Each registering method returns false if the id was taken. Micrometer holds this object
 * weakly, so whoever registers must keep it.
 */
final class OwnedMeters {
  private final MeterRegistry registry;
  private final ReportedCounts reported;
  private final List<Meter> owned = new ArrayList<>();
  private final IdentityHashMap<Meter, List<DoubleSupplier>> termsOfCounters =
      new IdentityHashMap<>();

  /** The registry's meters. Dropped after registering, since it is large. */
  private Set<Meter> taken = Collections.newSetFromMap(new IdentityHashMap<>());

  OwnedMeters(MeterRegistry registry, ReportedCounts reported) {
    this.registry = registry;
    this.reported = reported;
    registry.forEachMeter(taken::add);
  }

  /** Counters that differ only in a tag which the registry ignores are added up. */
  boolean counter(Metric metric, Tags tags, DoubleSupplier total) {
    DoubleSupplier count = reported.resume(registry, metric.name() + tags, total);
    List<DoubleSupplier> terms = new CopyOnWriteArrayList<>(List.of(count));
    Meter meter =
        FunctionCounter.builder(metric.name(), this, unused -> sum(terms))
            .tags(tags)
            .description(metric.description())
            .baseUnit(metric.unit())
            .register(registry);
    if (own(meter)) {
      termsOfCounters.put(meter, terms);
      return true;
    }
    List<DoubleSupplier> siblings = termsOfCounters.get(meter);
    return siblings != null && siblings.add(count);
  }

  private static double sum(List<DoubleSupplier> terms) {
    double sum = 0;
    for (DoubleSupplier term : terms) {
      sum += term.getAsDouble();
    }
    return sum;
  }

  boolean gauge(Metric metric, Tags tags, DoubleSupplier value) {
    return own(
        Gauge.builder(metric.name(), this, unused -> value.getAsDouble())
            .tags(tags)
            .description(metric.description())
            .baseUnit(metric.unit())
            .register(registry));
  }

  boolean timeGauge(Metric metric, Tags tags, DoubleSupplier nanos) {
    return own(
        TimeGauge.builder(metric.name(), this, NANOSECONDS, unused -> nanos.getAsDouble())
            .tags(tags)
            .description(metric.description())
            .register(registry));
  }

  boolean timer(Metric metric, Tags tags, DoubleSupplier totalCount, DoubleSupplier totalNanos) {
    DoubleSupplier count = reported.resume(registry, metric.name() + tags + "count", totalCount);
    DoubleSupplier nanos = reported.resume(registry, metric.name() + tags + "nanos", totalNanos);
    return own(
        FunctionTimer.builder(
                metric.name(),
                this,
                unused -> (long) count.getAsDouble(),
                unused -> nanos.getAsDouble(),
                NANOSECONDS)
            .tags(tags)
            .description(metric.description())
            .register(registry));
  }

  private boolean own(Meter meter) {
    if (!taken.add(meter)) {
      return false;
    }
    // A filter denied it, which is the user's wish. Removal is by id, and could hit a later meter.
    if (!(meter instanceof NoopMeter)) {
      owned.add(meter);
    }
    return true;
  }

  void endRegistering() {
    taken = Set.of();
    termsOfCounters.clear();
  }

  void removeAll() {
    owned.forEach(registry::remove);
  }
}
