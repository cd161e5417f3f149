package dev.ebbcache.testing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.awaitility.Awaitility.await;
import static org.awaitility.pollinterval.FibonacciPollInterval.fibonacci;

import java.time.Duration;
import java.util.concurrent.Callable;
import org.awaitility.core.ConditionFactory;
import org.awaitility.core.ThrowingRunnable;

/**
 * Waits for a condition, and fails the test if it does not come. The parent pom compiles this file
 * into the tests of every module.
 */
public final class Waiting {
  /** Long enough for a loaded machine; only a failing test waits it out. */
  public static final Duration PATIENCE = Duration.ofMinutes(1);

  private static final long LONGEST_PAUSE_MILLIS = 100;

  private Waiting() {}

  public static void until(Callable<Boolean> condition) {
    await().atMost(PATIENCE).pollInterval(Duration.ofMillis(2)).until(condition);
  }

  /** Runs the collector before each look, ever more rarely: its pauses also stop the drainer. */
  public static void collectUntil(Callable<Boolean> condition) {
    await().atMost(PATIENCE).pollInterval(fibonacci(4, MILLISECONDS)).until(collecting(condition));
  }

  /** Runs the collector at a steady rate, for what takes many collections. */
  public static void collectOftenUntil(Callable<Boolean> condition) {
    await().atMost(PATIENCE).pollInterval(Duration.ofMillis(20)).until(collecting(condition));
  }

  /** Repeats the assertion on this thread, less often as time passes, since it may be costly. */
  public static void untilAsserted(ThrowingRunnable assertion) {
    onThisThread()
        .pollInterval((look, last) -> Duration.ofMillis(Math.min(2L * look, LONGEST_PAUSE_MILLIS)))
        .untilAsserted(assertion);
  }

  /** Like {@link #collectUntil}, for an assertion, which is made on this thread. */
  public static void collectUntilAsserted(ThrowingRunnable assertion) {
    onThisThread()
        .pollInterval(fibonacci(8, MILLISECONDS))
        .untilAsserted(
            () -> {
              System.gc();
              assertion.run();
            });
  }

  /** Starts no thread and ignores the death of others, so it suits a heap that was just full. */
  private static ConditionFactory onThisThread() {
    return await().atMost(PATIENCE).pollInSameThread().dontCatchUncaughtExceptions();
  }

  private static Callable<Boolean> collecting(Callable<Boolean> condition) {
    return () -> {
      System.gc();
      return condition.call();
    };
  }
}
