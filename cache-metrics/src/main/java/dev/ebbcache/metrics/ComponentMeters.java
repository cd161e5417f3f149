package dev.ebbcache.metrics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ebbcache.Component;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The meters of one component for one registry, and their weak link to it. No function given to
 * this class may capture the component.
 *
 * @param <S> the component's statistics
 */
final class ComponentMeters<S> {
  private static final Logger log = LoggerFactory.getLogger(EbbMetrics.class);

  private final Kind kind;
  private final String name;
  private final WeakReference<? extends Component> component;
  private final Supplier<S> snapshots;
  private final List<Series> series = new ArrayList<>();
  private final ReportedCounts reported;
  private @Nullable OwnedMeters registered;

  /** Answers in the moment between the component's collection and the removal of its meters. */
  private volatile S lastSnapshot;

  private record Series(Metric metric, Predicate<OwnedMeters> registration) {}

  <C extends Component> ComponentMeters(Kind kind, C component, Function<C, S> stats) {
    var reference = new WeakReference<>(component);
    this.kind = kind;
    this.name = component.name().orElseThrow();
    this.component = reference;
    this.reported = ReportedCounts.of(component);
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

  ComponentMeters<S> counter(Metric metric, ToDoubleFunction<S> count) {
    return counter(metric, Tags.empty(), count);
  }

  ComponentMeters<S> counter(Metric metric, Tags more, ToDoubleFunction<S> count) {
    return add(metric, in -> in.counter(metric, tagsOf(metric).and(more), reading(count)));
  }

  ComponentMeters<S> gauge(Metric metric, ToDoubleFunction<S> value) {
    return gauge(metric, Tags.empty(), value);
  }

  ComponentMeters<S> gauge(Metric metric, Tags more, ToDoubleFunction<S> value) {
    return add(metric, in -> in.gauge(metric, tagsOf(metric).and(more), reading(value)));
  }

  ComponentMeters<S> timeGauge(Metric metric, Function<S, Duration> time) {
    DoubleSupplier nanos = reading(snapshot -> NANOSECONDS.convert(time.apply(snapshot)));
    return add(metric, in -> in.timeGauge(metric, tagsOf(metric), nanos));
  }

  ComponentMeters<S> timer(Metric metric, ToDoubleFunction<S> count, ToDoubleFunction<S> nanos) {
    return add(metric, in -> in.timer(metric, tagsOf(metric), reading(count), reading(nanos)));
  }

  private DoubleSupplier reading(ToDoubleFunction<S> figure) {
    return () -> figure.applyAsDouble(read());
  }

  private ComponentMeters<S> add(Metric metric, Predicate<OwnedMeters> registration) {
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
    var meters = new OwnedMeters(registry, reported);
    registered = meters;
    List<String> refused = new ArrayList<>();
    RuntimeException cause = null;
    for (Series each : series) {
      try {
        if (!each.registration().test(meters)) {
          refused.add(each.metric().name());
        }
      } catch (RuntimeException e) {
        refused.add(each.metric().name());
        cause = e;
      }
    }
    meters.endRegistering();
    if (!refused.isEmpty()) {
      log.warn(
          "The registry refused the meters {} of {}. Another cache may have that name or other tag"
              + " keys, or a MeterFilter may drop a tag that tells the meters apart.",
          refused.stream().distinct().toList(),
          kind.label(name),
          cause);
    }
  }

  void unregister() {
    if (registered != null) {
      registered.removeAll();
      registered = null;
    }
  }
}
