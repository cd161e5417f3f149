package dev.ebbcache.benchmarks.isolation;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** What a neighbour's callbacks do. */
enum Fault {
  SLOW_LISTENER,
  SLOW_REFRESH,
  BLOCKED_LISTENER,
  THROWING_LISTENER,
  /** The listener returns at once, so nothing slows the neighbour's writer. */
  FLOOD,
  /** Each call writes to the cache and so causes another: a flood that needs no writer. */
  FLOODING_LISTENER,
  /** As slow as the slow listener, but on a processor. */
  COMPUTING_LISTENER,
  /** The control for a flood: the neighbour's thread is as busy, but uses nothing of Ebb. */
  BUSY_THREAD;

  private static final long SLOW_NANOS = TimeUnit.MILLISECONDS.toNanos(40);

  /** Acts out one callback. It ends early once the trial is over. */
  void act(CountDownLatch over) {
    switch (this) {
      case SLOW_LISTENER, SLOW_REFRESH -> await(over, SLOW_NANOS);
      case BLOCKED_LISTENER -> await(over, Long.MAX_VALUE);
      case THROWING_LISTENER -> throw new IllegalStateException("on purpose");
      case FLOOD, FLOODING_LISTENER, BUSY_THREAD -> {}
      case COMPUTING_LISTENER -> {
        long start = System.nanoTime();
        while (over.getCount() > 0 && System.nanoTime() - start < SLOW_NANOS) {
          Thread.onSpinWait();
        }
      }
    }
  }

  private static void await(CountDownLatch over, long nanos) {
    try {
      var unused = over.await(nanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
