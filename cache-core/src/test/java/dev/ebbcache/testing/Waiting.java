package dev.ebbcache.testing;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.Callable;

/** Waits for a condition, and fails the test if it does not come. */
public final class Waiting {
  /** Long enough for a loaded machine; only a failing test waits it out. */
  public static final Duration PATIENCE = Duration.ofSeconds(30);

  private Waiting() {}

  public static void until(Callable<Boolean> condition) {
    await().atMost(PATIENCE).pollInterval(Duration.ofMillis(2)).until(condition);
  }

  /** Runs the collector before each look. */
  public static void collectUntil(Callable<Boolean> condition) {
    until(
        () -> {
          System.gc();
          return condition.call();
        });
  }
}
