package dev.ebbcache.tests.map;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.testing.Waiting;
import org.slf4j.LoggerFactory;

/** Asks the real collector. */
final class Heap {
  private Heap() {}

  /**
   * The live bytes once the libraries have started that a scenario may use later: SLF4J, if the
   * drainer logs a map as slowed, and those behind a wait. They open every jar and keep megabytes.
   */
  static long baseline() {
    var unused = LoggerFactory.getILoggerFactory();
    Waiting.collectUntilAsserted(() -> assertThat(liveBytes()).isPositive());
    return liveBytes();
  }

  static long liveBytes() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
