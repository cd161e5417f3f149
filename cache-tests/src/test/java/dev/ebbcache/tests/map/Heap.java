package dev.ebbcache.tests.map;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.awaitility.Awaitility.await;
import static org.awaitility.pollinterval.FibonacciPollInterval.fibonacci;

import java.time.Duration;
import org.awaitility.core.ThrowingRunnable;

/** Asks the real collector. */
final class Heap {
  private Heap() {}

  static long liveBytes() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  /** Collects ever more rarely, since the pauses also stop the drainer. */
  static void collectUntil(ThrowingRunnable assertion) {
    await()
        .atMost(Duration.ofMinutes(1))
        .pollInSameThread()
        .pollInterval(fibonacci(8, MILLISECONDS))
        .untilAsserted(
            () -> {
              System.gc();
              assertion.run();
            });
  }
}
