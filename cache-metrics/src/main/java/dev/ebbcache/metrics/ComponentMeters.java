package dev.ebbcache.metrics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ebbcache.Component;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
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
 */
final class ComponentMeters<C extends Component> {
  private static final Logger log = LoggerFactory.getLogger(EbbMetrics.class);

  private final Kind kind;
  private final String name;
  private final WeakReference<C> component;
  private final ReportedCounts reported;
  private final List<Series> series = new ArrayList<>();
  private @Nullable OwnedMeters registered;

  private record Series(Metric metric, Predicate<OwnedMeters> registration) {}

  /** The caller keeps the component reachable until it has added all meters. */
  ComponentMeters(Kind kind, C component) {
    this.kind = kind;
    this.name = component.name().orElseThrow();
    this.component = new WeakReference<>(component);
    this.reported = ReportedCounts.of(component);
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

  /** Returns where to add the meters that read these statistics. */
  <S> Source<S> from(Function<? super C, S> stats) {
    return fromOptional(alive -> Optional.of(stats.apply(alive))).orElseThrow();
  }

  /** For statistics that may end before the component does. Empty if they have ended already. */
  <S> Optional<Source<S>> fromOptional(Function<? super C, Optional<S>> stats) {
    Supplier<Optional<S>> snapshots = () -> Optional.ofNullable(component.get()).flatMap(stats);
    return snapshots.get().map(first -> new Source<>(snapshots, first));
  }

  /** One type of the component's statistics. */
  final class Source<S> {
    private final Supplier<Optional<S>> snapshots;

    /** Answers in the moment between the component's end and the removal of its meters. */
    private volatile S lastSnapshot;

    private Source(Supplier<Optional<S>> snapshots, S first) {
      this.snapshots = snapshots;
      this.lastSnapshot = first;
    }

    S read() {
      S snapshot = snapshots.get().orElse(lastSnapshot);
      lastSnapshot = snapshot;
      return snapshot;
    }

    Source<S> counter(Metric metric, ToDoubleFunction<S> count) {
      return counter(metric, Tags.empty(), count);
    }

    Source<S> counter(Metric metric, Tags more, ToDoubleFunction<S> count) {
      return add(metric, in -> in.counter(metric, tagsOf(metric).and(more), reading(count)));
    }

    Source<S> gauge(Metric metric, ToDoubleFunction<S> value) {
      return gauge(metric, Tags.empty(), value);
    }

    Source<S> gauge(Metric metric, Tags more, ToDoubleFunction<S> value) {
      return add(metric, in -> in.gauge(metric, tagsOf(metric).and(more), reading(value)));
    }

    Source<S> timeGauge(Metric metric, Function<S, Duration> time) {
      DoubleSupplier nanos = reading(snapshot -> NANOSECONDS.convert(time.apply(snapshot)));
      return add(metric, in -> in.timeGauge(metric, tagsOf(metric), nanos));
    }

    Source<S> timer(Metric metric, ToDoubleFunction<S> count, ToDoubleFunction<S> nanos) {
      return add(metric, in -> in.timer(metric, tagsOf(metric), reading(count), reading(nanos)));
    }

    private DoubleSupplier reading(ToDoubleFunction<S> figure) {
      return () -> figure.applyAsDouble(read());
    }

    private Source<S> add(Metric metric, Predicate<OwnedMeters> registration) {
      series.add(new Series(metric, registration));
      return this;
    }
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
