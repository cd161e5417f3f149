package dev.ebbcache.tests.cache;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cache.SoftCacheStats;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.Logger;

/** A soft cache on a heap that really runs out. */
class FullHeapTest {
  @OnEveryJvm
  void theBooksBalanceAfterOutOfMemoryErrors(Jvm jvm) {
    String output = MemoryHog.failingPromptly(jvm.scenario(Books.class)).heap("24m").run();

    assertThat(output).as("complaints of a logger that could not start").doesNotContain("SLF4J(");
  }

  /** Notes what a class of Caffeine's tries to log, which a real logger has no memory to do. */
  static final class CaffeineLog extends Logger {
    volatile Throwable last;

    private CaffeineLog(String name) {
      super(name, null);
    }

    static CaffeineLog of(String className) {
      CaffeineLog log = new CaffeineLog("com.github.benmanes.caffeine.cache." + className);
      LogManager.getLogManager().addLogger(log);
      System.getLogger(log.getName()).log(System.Logger.Level.WARNING, "A trial", new Error());
      assertThat(log.last).as("the trial").isNotNull();
      log.last = null;
      return log;
    }

    @Override
    public void log(Level level, String message, Throwable thrown) {
      last = thrown;
    }
  }

  /** Writes, loads and removes while there is room for only a few objects at a time. */
  static final class Books {
    private static final int KEYS = 64;
    private static final int ROUNDS = 3;
    private static final int FAILURES_PER_ROUND = 6;

    /** Shenandoah may crawl from one full collection to the next for minutes before it fails. */
    private static final long LONGEST_ROUND_NANOS = 2_000_000_000L;

    private static final CaffeineLog upkeepLog = CaffeineLog.of("BoundedLocalCache");
    private static final CaffeineLog timerLog = CaffeineLog.of("GuardedScheduler");
    private static final AtomicLong heard = new AtomicLong();
    private static final LoadingSoftCache<Integer, byte[]> cache =
        SoftCache.builder()
            .heapBudget(HeapBudget.none())
            .maximumBytes(KEYS * 50)
            .weigher((key, value) -> 100)
            .expireAfterWrite(Duration.ofMinutes(10))
            .removalListener((key, value, cause) -> heard.incrementAndGet())
            .build(key -> new byte[100]);

    private static int steps;
    private static Object[] crumbs;

    public static void main(String[] args) {
      while (steps < 2_000) {
        step();
      }
      MemoryHog hog = new MemoryHog();
      for (int round = 0; round < ROUNDS; round++) {
        hog.takeEverything();
        long end = System.nanoTime() + LONGEST_ROUND_NANOS;
        for (int failures = 0; failures < FAILURES_PER_ROUND && System.nanoTime() - end < 0; ) {
          try {
            step();
            crumbs = new Object[] {crumbs, new byte[1 << (steps & 15)]}; // Takes what came free.
          } catch (OutOfMemoryError e) {
            failures++;
          }
        }
        crumbs = null;
        hog.release();
        Waiting.untilAsserted(Books::audit);
      }
      assertThat(cache.stats().collectedValueCount()).as("cleared by the collector").isPositive();
      for (int key = 0; key < KEYS; key++) {
        assertThat(cache.get(key)).as("no key is stuck").hasSize(100);
      }
      cache.invalidateAll();
      Waiting.untilAsserted(Books::audit);
      assertThat(cache.stats().protectedCount()).isZero();
      assertThat(upkeepLog.last).as("logged by Caffeine's upkeep").isNull();
      assertThat(timerLog.last).as("logged by Caffeine's timer").isNull();
    }

    private static void step() {
      int key = steps++ * 31 % KEYS;
      switch (steps % 5) {
        case 0 -> cache.put(key, new byte[100]);
        case 1 -> cache.invalidate(key);
        default -> cache.get(key);
      }
    }

    private static void audit() {
      cache.cleanUp();
      assertThat(Drainer.shared().flush(PATIENCE)).isTrue();
      SoftCacheStats stats = cache.stats();
      long present = cache.asMap().keySet().stream().count();
      long removed = Arrays.stream(RemovalCause.values()).mapToLong(stats::removalCount).sum();
      assertThat(stats.insertCount()).as("inserted, of %s", stats).isEqualTo(present + removed);
      assertThat(stats.estimatedBytes()).hasValue(100 * present);
      assertThat(heard.get()).as("heard").isBetween(removed - stats.failedTaskCount(), removed);
    }
  }
}
