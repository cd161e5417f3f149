package dev.ebbcache.tests.cleanup;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cleanup.Cleanup;
import dev.ebbcache.cleanup.LeakTracing;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.tests.fork.Collector;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** Cleanup matters most when the JVM has run out of something. */
class ExhaustionTest {
  @Test
  void aRegistrationThatOverflowsTheStackEitherStandsOrNeverRuns() {
    Jvm.current().scenario(DeepStack.class).flags("-Xint", "-Xss256k").run();
  }

  @Test
  void closesAndAbandonedActionsRunInAFullHeap() {
    Jvm.current()
        .with(Collector.SERIAL)
        .scenario(FullHeap.class)
        .heap("16m")
        .flags(MemoryHog.KEEP_FINALLY_BLOCKS)
        .run();
  }

  static final class DeepStack {
    private static final Object OWNER = new Object();
    private static final ResourceCleaner CLEANER =
        ResourceCleaner.builder().leakTracing(LeakTracing.OFF).build();
    private static int accepted;
    private static int refused;

    public static void main(String[] args) {
      // Classes must be initialised at a depth where that cannot fail.
      for (int i = 0; i < 10_000; i++) {
        registerAndClose();
      }
      for (int padding = 0; padding < 16; padding++) {
        descendAfter(padding, 0, 0);
      }

      assertThat(refused).isPositive();
      assertThat(CLEANER.stats().registeredCount()).isEqualTo(accepted);
      CLEANER.close();
      assertThat(CLEANER.stats().outstandingCount()).isZero();
    }

    /** Its frames differ in size from those that follow, so each round overflows elsewhere. */
    private static long descendAfter(int padding, long first, long second) {
      if (padding > 0) {
        return descendAfter(padding - 1, second, first);
      }
      descend();
      return first;
    }

    @SuppressWarnings("InfiniteRecursion")
    private static void descend() {
      try {
        descend();
      } catch (StackOverflowError e) {
        refused++;
      }
      registerAndClose();
    }

    private static void registerAndClose() {
      Cleanup cleanup = CLEANER.register(OWNER, () -> {});
      accepted++;
      cleanup.close();
    }
  }

  static final class FullHeap {
    private static final long PATIENCE_NANOS = PATIENCE.toNanos();
    private static final AtomicInteger RUNS = new AtomicInteger();
    private static final Object[] OWNERS = {new Object(), new Object(), new Object()};

    public static void main(String[] args) {
      ResourceCleaner cleaner = ResourceCleaner.builder().build();
      Runnable action = RUNS::incrementAndGet;
      cleaner.register(new Object(), action);
      awaitRuns(1); // The workers have started.
      // That leak's warning starts the logger, which must not run out of memory halfway.
      assertThat(Drainer.shared().flush(PATIENCE)).isTrue();
      Cleanup parent = cleaner.register(OWNERS[0], action);
      parent.registerChild(OWNERS[1], action);
      cleaner.register(OWNERS[2], action);
      MemoryHog hog = new MemoryHog();

      hog.takeEverything();
      parent.close();
      int afterClose = RUNS.get();
      OWNERS[2] = null;
      int afterCollection = awaitRuns(4);
      hog.release();

      assertThat(afterClose).isEqualTo(3);
      assertThat(afterCollection).isEqualTo(4);
    }

    /** Needs no memory. */
    private static int awaitRuns(int count) {
      long start = System.nanoTime();
      do {
        System.gc();
        LockSupport.parkNanos(10_000_000);
      } while (RUNS.get() < count && System.nanoTime() - start < PATIENCE_NANOS);
      return RUNS.get();
    }
  }
}
