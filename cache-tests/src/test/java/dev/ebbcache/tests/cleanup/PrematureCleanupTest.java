package dev.ebbcache.tests.cleanup;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** Compiled code lets an object die in the middle of its own method. The interpreter does not. */
class PrematureCleanupTest {
  @OnEveryJvm
  void nothingIsFreedInUseAndNoCloseIsALeak(Jvm jvm) {
    jvm.scenario(Compiled.class).heap("32m").flags("-Xbatch").run();
  }

  static final class Compiled {
    private static final int CALLS_PER_ROUND = 20_000;
    private static final int ROUNDS = 8;

    private static final Drainer DRAINER = Drainer.builder().build();
    private static final ResourceCleaner DROPPED =
        ResourceCleaner.builder().drainer(DRAINER).reportLeaks(false).build();
    private static final ResourceCleaner CLOSED =
        ResourceCleaner.builder().drainer(DRAINER).build();
    private static final ResourceCache<Integer, AutoCloseable> CACHE =
        ResourceCache.builder().drainer(DRAINER).build(key -> () -> {});
    private static final AtomicInteger FREED_IN_GUARD = new AtomicInteger();
    private static final AtomicInteger FREED_WITHOUT_GUARD = new AtomicInteger();

    public static void main(String[] args) {
      Thread collector = new Thread(Compiled::collectConstantly);
      collector.setDaemon(true);
      collector.start();
      for (int i = 1; i <= ROUNDS * CALLS_PER_ROUND; i++) {
        boolean linger = i % CALLS_PER_ROUND == 0;
        useAndDrop(linger);
        useWithoutAGuard(linger);
        closeCorrectly();
      }

      Waiting.collectOftenUntil(() -> DROPPED.stats().outstandingCount() == 0);
      assertThat(FREED_WITHOUT_GUARD).as("the hazard is real in this JVM").hasPositiveValue();
      assertThat(FREED_IN_GUARD).hasValue(0);
      assertThat(CLOSED.stats().outstandingCount()).isZero();
      assertThat(CLOSED.stats().leakCount()).isZero();
      assertThat(CACHE.stats().leakCount()).isZero();
    }

    private static void useAndDrop(boolean linger) {
      DROPPED
          .guard(new AtomicBoolean(), freed -> freed.set(true))
          .run(freed -> work(freed, linger, FREED_IN_GUARD));
    }

    private static void useWithoutAGuard(boolean linger) {
      AtomicBoolean freed = new AtomicBoolean();
      DROPPED.register(new Object(), () -> freed.set(true));
      work(freed, linger, FREED_WITHOUT_GUARD);
    }

    private static void work(AtomicBoolean freed, boolean linger, AtomicInteger faults) {
      if (linger) {
        System.gc();
        System.gc();
        assertThat(DRAINER.flush(PATIENCE)).isTrue();
      }
      if (freed.get()) {
        faults.incrementAndGet();
      }
    }

    private static void closeCorrectly() {
      CLOSED.guard(1, resource -> {}).close();
      CACHE.acquire(1).close();
      Object owner = new Object();
      try {
        CLOSED.register(owner, () -> {}).close();
      } finally {
        Reference.reachabilityFence(owner);
      }
    }

    /** The pause leaves the other threads about half the time. */
    private static void collectConstantly() {
      while (true) {
        long start = System.nanoTime();
        System.gc();
        LockSupport.parkNanos(System.nanoTime() - start);
      }
    }
  }
}
