package dev.ebbcache.benchmarks.cleanup;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Owners cleaned per second when nobody closes them. Each batch is timed from its first
 * registration, through one full collection, to the end of its last action.
 */
@State(Scope.Benchmark)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 4, time = 1)
@Fork(
    value = 1,
    jvmArgs = {"-Xms1g", "-Xmx1g", "-XX:+UseG1GC", "-XX:+AlwaysPreTouch"})
public class AbandonedOwnersBenchmark {
  private static final int QUICK_BATCH = 200_000;
  private static final int BLOCKING_BATCH = 500;

  @Param public Contender impl;

  private Contender.Registrar cleaner;

  @Setup
  public void createCleaner() {
    cleaner = impl.create();
  }

  @Benchmark
  @OperationsPerInvocation(QUICK_BATCH)
  public void quickActions() throws InterruptedException {
    CountDownLatch left = new CountDownLatch(QUICK_BATCH);
    abandon(left, left::countDown);
  }

  @Benchmark
  @OperationsPerInvocation(BLOCKING_BATCH)
  public void actionsThatBlockForAMillisecond() throws InterruptedException {
    CountDownLatch left = new CountDownLatch(BLOCKING_BATCH);
    abandon(
        left,
        () -> {
          blockForAMillisecond();
          left.countDown();
        });
  }

  private void abandon(CountDownLatch left, Runnable action) throws InterruptedException {
    for (long i = left.getCount(); i > 0; i--) {
      cleaner.register(new Object(), action);
    }
    System.gc();
    if (!left.await(1, TimeUnit.MINUTES)) {
      throw new IllegalStateException(left.getCount() + " actions never ran");
    }
  }

  private static void blockForAMillisecond() {
    long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(1);
    for (long left = end - System.nanoTime(); left > 0; left = end - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }
}
