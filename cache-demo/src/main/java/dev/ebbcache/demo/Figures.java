package dev.ebbcache.demo;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;

/** One reading of the meters that the console shows. Counts are totals since the start. */
record Figures(
    long hits,
    long requests,
    long cachedTiles,
    long cacheBytes,
    long budgetBytes,
    long applicationBytes,
    long shed,
    long weak,
    long soft,
    long phantom,
    long leaks,
    long exports) {

  static Figures read(MeterRegistry registry) {
    return new Figures(
        sum(registry, "cache.gets", "cache", "tiles", "result", "hit"),
        sum(registry, "cache.gets", "cache", "tiles"),
        sum(registry, "cache.size", "cache", "tiles"),
        sum(registry, "ebb.budget.used"),
        sum(registry, "ebb.budget.allowed"),
        sum(registry, "ebb.budget.application"),
        sum(registry, "ebb.removals", "cause", "pressure"),
        sum(registry, "ebb.clearances", "strength", "weak"),
        sum(registry, "ebb.clearances", "strength", "soft"),
        sum(registry, "ebb.clearances", "strength", "phantom"),
        sum(registry, "ebb.leaks"),
        sum(registry, "ebb.registrations", "component", "exports"));
  }

  private static long sum(MeterRegistry registry, String name, String... tags) {
    long sum = 0;
    for (Meter meter : registry.get(name).tags(tags).meters()) {
      sum += Math.round(meter.measure().iterator().next().getValue());
    }
    return sum;
  }

  /** The hit rate since an earlier reading, in percent. */
  double hitPercentSince(Figures earlier) {
    return 100.0 * (hits - earlier.hits) / Math.max(1, requests - earlier.requests);
  }
}
