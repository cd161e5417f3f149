package dev.ebbcache.metrics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ebbcache.Component;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The meters of one component in one registry, and their weak link to it.
 *
 * <p>Micrometer holds a probe weakly, and {@link NameClaims} holds it strongly, so a meter has a
 * value for as long as it is registered. No function given to a probe may capture the component.
 *
 * @param <S> the component's statistics
 */
final class Probe<S> {
  private static final Logger log = LoggerFactory.getLogger(EbbMetrics.class);

  private final Kind kind;
  private final String name;
  private final WeakReference<? extends Component> component;
  private final Supplier<S> snapshots;
  private final List<Series> series = new ArrayList<>();
  private final List<Meter> registered = new ArrayList<>();

  /** Answers in the moment between the component's collection and the removal of its meters. */
  private volatile S lastSnapshot;

  private record Series(Metric metric, Function<MeterRegistry, Meter> registration) {}

  <C extends Component> Probe(Kind kind, C component, Function<C, S> stats) {
    var reference = new WeakReference<>(component);
    this.kind = kind;
    this.name = component.name().orElseThrow();
    this.component = reference;
    this.lastSnapshot = stats.apply(component);
    this.snapshots =
        () -> {
          C alive = reference.get();
          return alive == null ? lastSnapshot : stats.apply(alive);
        };
  }

  Kind kind() {
    return kind;
  }

  String name() {
    return name;
  }

  boolean reads(Component candidate) {
    return component.get() == candidate;
  }

  boolean isAlive() {
    return !component.refersTo(null);
  }

  S read() {
    S snapshot = snapshots.get();
    lastSnapshot = snapshot;
    return snapshot;
  }

  Probe<S> counter(Metric metric, ToDoubleFunction<S> count) {
    return counter(metric, Tags.empty(), count);
  }

  Probe<S> counter(Metric metric, Tags more, ToDoubleFunction<S> count) {
    return add(
        metric,
        FunctionCounter.builder(metric.meterName(), this, p -> count.applyAsDouble(p.read()))
                .tags(tagsOf(metric).and(more))
                .description(metric.description())
                .baseUnit(metric.unit())
            ::register);
  }

  Probe<S> gauge(Metric metric, ToDoubleFunction<S> value) {
    return gauge(metric, Tags.empty(), value);
  }

  Probe<S> gauge(Metric metric, Tags more, ToDoubleFunction<S> value) {
    return add(
        metric,
        Gauge.builder(metric.meterName(), this, p -> value.applyAsDouble(p.read()))
                .tags(tagsOf(metric).and(more))
                .description(metric.description())
                .baseUnit(metric.unit())
            ::register);
  }

  Probe<S> timeGauge(Metric metric, Function<S, Duration> time) {
    return add(
        metric,
        TimeGauge.builder(
                    metric.meterName(),
                    this,
                    NANOSECONDS,
                    p -> NANOSECONDS.convert(time.apply(p.read())))
                .tags(tagsOf(metric))
                .description(metric.description())
            ::register);
  }

  Probe<S> timer(Metric metric, ToLongFunction<S> count, ToDoubleFunction<S> totalNanos) {
    return add(
        metric,
        FunctionTimer.builder(
                    metric.meterName(),
                    this,
                    p -> count.applyAsLong(p.read()),
                    p -> totalNanos.applyAsDouble(p.read()),
                    NANOSECONDS)
                .tags(tagsOf(metric))
                .description(metric.description())
            ::register);
  }

  private Probe<S> add(Metric metric, Function<MeterRegistry, Meter> registration) {
    series.add(new Series(metric, registration));
    return this;
  }

  private Tags tagsOf(Metric metric) {
    return metric.isStandard()
        ? Tags.of("cache", name)
        : Tags.of("component", name, "kind", kind.tagValue());
  }

  /** Registers every meter that the registry will take, and logs once if it refuses any. */
  void registerIn(MeterRegistry registry) {
    List<String> refused = new ArrayList<>();
    RuntimeException cause = null;
    for (Series each : series) {
      try {
        Meter meter = each.registration().apply(registry);
        // If the id was taken, this is somebody else's meter, and not ours to remove later.
        if (each.metric().description().equals(meter.getId().getDescription())) {
          registered.add(meter);
        } else {
          refused.add(each.metric().meterName());
        }
      } catch (RuntimeException e) {
        refused.add(each.metric().meterName());
        cause = e;
      }
    }
    if (!refused.isEmpty()) {
      log.warn(
          "The registry refused the meters {} of {}. Another cache may have that name, or other tag keys.",
          refused.stream().distinct().toList(),
          kind.label(name),
          cause);
    }
  }

  void removeFrom(MeterRegistry registry) {
    registered.forEach(registry::remove);
    registered.clear();
  }
}
