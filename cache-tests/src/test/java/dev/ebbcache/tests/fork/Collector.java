package dev.ebbcache.tests.fork;

import java.util.Arrays;

/** A garbage collector that a scenario can run under. */
public enum Collector {
  G1("-XX:+UseG1GC"),
  SERIAL("-XX:+UseSerialGC"),
  PARALLEL("-XX:+UseParallelGC"),
  ZGC("-XX:+UseZGC"),
  SHENANDOAH("-XX:+UseShenandoahGC");

  private final String flag;

  Collector(String flag) {
    this.flag = flag;
  }

  String flag() {
    return flag;
  }

  static Collector named(String name) {
    return Arrays.stream(values())
        .filter(collector -> collector.name().equalsIgnoreCase(name.strip()))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "Unknown collector \""
                        + name
                        + "\"; choose from "
                        + Arrays.toString(values())));
  }
}
