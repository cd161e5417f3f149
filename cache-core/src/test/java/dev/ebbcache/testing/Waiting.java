package dev.ebbcache.testing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.awaitility.Awaitility.await;
import static org.awaitility.pollinterval.FibonacciPollInterval.fibonacci;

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

  /** Runs the collector before each look, ever more rarely: its pauses also stop the drainer. */
  public static void collectUntil(Callable<Boolean> condition) {
    await()
        .atMost(PATIENCE)
        .pollInterval(fibonacci(4, MILLISECONDS))
        .until(
            () -> {
              System.gc();
              return condition.call();
            });
  }
}
