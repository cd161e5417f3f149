package dev.ebbcache.metrics;

import org.jspecify.annotations.Nullable;

/** A meter's name, with the unit and description that all series of that name share. */
record Metric(String name, @Nullable String unit, String description) {
  /** The unit is the name's last word, since Prometheus appends any other to the name. */
  static Metric metric(String name, String description) {
    return new Metric(name, name.substring(name.lastIndexOf('.') + 1), description);
  }

  static Metric inBytes(String name, String description) {
    return new Metric(name, "bytes", description);
  }

  /** In every registry, so that one query fits them all. */
  static Metric inSeconds(String name, String description) {
    return new Metric(name, "seconds", description);
  }

  /** For timers and time gauges, whose unit each registry supplies, and for standard meters. */
  static Metric withoutUnit(String name, String description) {
    return new Metric(name, null, description);
  }

  /** Whether Micrometer defines this name, in which case it must carry no tag of Ebb's. */
  boolean isStandard() {
    return name.startsWith("cache.");
  }
}
