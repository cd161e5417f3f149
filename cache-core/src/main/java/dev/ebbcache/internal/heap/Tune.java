package dev.ebbcache.internal.heap;

final class Tune {
  static final boolean TRACE = Boolean.getBoolean("ebb.trace");

  private Tune() {}

  static double get(String name, double value) {
    return Double.parseDouble(System.getProperty("ebb." + name, String.valueOf(value)));
  }
}
