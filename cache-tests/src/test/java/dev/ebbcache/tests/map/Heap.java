package dev.ebbcache.tests.map;

/** Asks the real collector. */
final class Heap {
  private Heap() {}

  static long liveBytes() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
