package dev.ebbcache.metrics;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.Component;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.DoubleSupplier;

/**
 * How much of one component's totals each registry has read.
 *
 * <p>A registry takes a new counter's whole value for new events. So a component whose meters come
 * back, after a namesake has gone or through a new binder, must leave out what was read before.
 */
final class ReportedCounts {
  /** Outlives binders. By identity, since the maps among the components are equal by content. */
  private static final Cache<Component, ReportedCounts> byComponent =
      Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

  private final Map<MeterRegistry, Map<String, Double>> byRegistry = new WeakHashMap<>();

  private ReportedCounts() {}

  static ReportedCounts of(Component component) {
    return byComponent.get(component, unused -> new ReportedCounts());
  }

  /** Returns the part of a total that the registry has not read through an earlier meter. */
  synchronized DoubleSupplier resume(MeterRegistry registry, String series, DoubleSupplier total) {
    Map<String, Double> reported =
        byRegistry.computeIfAbsent(registry, unused -> new ConcurrentHashMap<>());
    Double earlier = reported.get(series);
    // A total can be less than it was: the shared drainer's start again after it is stopped.
    double start = earlier == null ? 0 : Math.min(earlier, total.getAsDouble());
    return () -> {
      double now = total.getAsDouble();
      reported.put(series, now);
      return now - start;
    };
  }
}
