package dev.ebbcache.demo;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;

/** One reading of the meters that the console shows. Counts are totals since the start. */
record Figures(
    long hits,
    long requests,
    Sizing reports,
    Sizing tiles,
    long budgetBytes,
    long applicationBytes,
    long shed,
    long weak,
    long soft,
    long phantom,
    long leaks,
    long exports) {

  /** Why a soft cache has its size. What is not known is NaN. */
  record Sizing(
      long bytes,
      String rule,
      double missSeconds,
      double savedSeconds,
      double hitRateAtHalf,
      double hitRate,
      double hitRateAtTwice) {

    static Sizing read(MeterRegistry registry, String cache) {
      String rule = "none";
      for (Gauge each : registry.get("ebb.sizing.rule.state").tag("component", cache).gauges()) {
        if (each.value() == 1) {
          rule = requireNonNull(each.getId().getTag("rule"));
        }
      }
      return new Sizing(
          count(registry, "ebb.sizing.used", "component", cache),
          rule,
          sum(registry, "ebb.sizing.miss.cost", "component", cache),
          sum(registry, "ebb.sizing.saved", "component", cache),
          sum(registry, "ebb.sizing.hit.ratio", "component", cache, "memory", "half"),
          sum(registry, "ebb.sizing.hit.ratio", "component", cache, "memory", "current"),
          sum(registry, "ebb.sizing.hit.ratio", "component", cache, "memory", "twice"));
    }
  }

  static Figures read(MeterRegistry registry) {
    return new Figures(
        count(registry, "cache.gets", "cache", "tiles", "result", "hit")
            + count(registry, "cache.gets", "cache", "reports", "result", "hit"),
        count(registry, "cache.gets", "cache", "tiles")
            + count(registry, "cache.gets", "cache", "reports"),
        Sizing.read(registry, "reports"),
        Sizing.read(registry, "tiles"),
        count(registry, "ebb.budget.allowed"),
        count(registry, "ebb.budget.application"),
        count(registry, "ebb.removals", "cause", "pressure"),
        count(registry, "ebb.clearances", "strength", "weak"),
        count(registry, "ebb.clearances", "strength", "soft"),
        count(registry, "ebb.clearances", "strength", "phantom"),
        count(registry, "ebb.leaks"),
        count(registry, "ebb.registrations", "component", "exports"));
  }

  private static long count(MeterRegistry registry, String name, String... tags) {
    return Math.round(sum(registry, name, tags));
  }

  private static double sum(MeterRegistry registry, String name, String... tags) {
    double sum = 0;
    for (Meter meter : registry.get(name).tags(tags).meters()) {
      sum += meter.measure().iterator().next().getValue();
    }
    return sum;
  }

  /** The soft caches' hit rate since an earlier reading, in percent. */
  double hitPercentSince(Figures earlier) {
    return 100.0 * (hits - earlier.hits) / Math.max(1, requests - earlier.requests);
  }
}
