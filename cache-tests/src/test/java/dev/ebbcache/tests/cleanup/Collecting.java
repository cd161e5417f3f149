package dev.ebbcache.tests.cleanup;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.Callable;

/** Runs the collector until a condition holds, and fails the scenario if it never does. */
final class Collecting {
  private Collecting() {}

  static void until(Callable<Boolean> condition) {
    await()
        .atMost(Duration.ofMinutes(1))
        .pollInterval(Duration.ofMillis(20))
        .until(
            () -> {
              System.gc();
              return condition.call();
            });
  }
}
