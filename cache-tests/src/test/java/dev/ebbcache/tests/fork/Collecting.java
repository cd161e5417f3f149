package dev.ebbcache.tests.fork;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.awaitility.Awaitility.await;
import static org.awaitility.pollinterval.FibonacciPollInterval.fibonacci;

import java.time.Duration;
import java.util.concurrent.Callable;
import org.awaitility.core.ThrowingRunnable;

/** Runs the collector until a condition holds, and fails the scenario if it never does. */
public final class Collecting {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private Collecting() {}

  /** Collects steadily, for what takes many collections. */
  public static void until(Callable<Boolean> condition) {
    await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(20))
        .until(
            () -> {
              System.gc();
              return condition.call();
            });
  }

  /** Collects ever more rarely, for a mass death: the pauses also stop the drainer. */
  public static void untilAsserted(ThrowingRunnable assertion) {
    await()
        .atMost(PATIENCE)
        .pollInSameThread()
        .pollInterval(fibonacci(8, MILLISECONDS))
        .untilAsserted(
            () -> {
              System.gc();
              assertion.run();
            });
  }
}
