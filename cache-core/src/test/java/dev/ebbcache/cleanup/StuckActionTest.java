package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.CapturedLog;
import dev.ebbcache.testing.Gate;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class StuckActionTest {
  private final CapturedLog log = new CapturedLog();
  private final Gate gate = new Gate();
  private final Object owner = new Object();
  private final Drainer drainer =
      Drainer.builder()
          .workers(1)
          .spareWorkers(2)
          .slowTaskThreshold(Duration.ofMillis(300))
          .build();
  private final ResourceCleaner cleaner =
      ResourceCleaner.builder().name("sockets").drainer(drainer).reportLeaks(false).build();

  @AfterEach
  void closeAll() {
    gate.open();
    drainer.close();
    log.close();
  }

  private void closeASocketThatHangs() {
    gate.run();
  }

  @Test
  void oneStuckActionHoldsUpNothingAndIsNamedWithItsStack() {
    AtomicInteger removals = new AtomicInteger();
    WeakKeyMap<Object, Integer> map =
        WeakKeyMap.identityKeys()
            .drainer(drainer)
            .removalListener((key, value, cause) -> removals.incrementAndGet())
            .build();
    SoftCache<Integer, Integer> cache =
        SoftCache.builder()
            .drainer(drainer)
            .maximumSize(10)
            .removalListener((key, value, cause) -> removals.incrementAndGet())
            .build();
    CleanerFixture.enqueue(cleaner.register(owner, this::closeASocketThatHangs));
    gate.awaitEntry();

    for (int i = 0; i < 1_000; i++) {
      cleaner.register(new Object(), () -> {});
      map.put(new Object(), i);
      cache.put(i, i);
    }

    collectUntil(() -> cleaner.stats().cleanedCount() == 1_000 && map.isEmpty());
    until(() -> removals.get() == 1_000 + 990);
    until(() -> !log.containing("closeASocketThatHangs").isEmpty());
    assertThat(log.containing("closeASocketThatHangs"))
        .singleElement()
        .asString()
        .contains("cleaner \"sockets\"");
    assertThat(cleaner.stats().outstandingCount()).isOne();
    assertThat(cache.estimatedSize()).isEqualTo(10);
  }

  @Test
  void moreStuckActionsThanWorkersHitTheCapAndAreReported() {
    for (int i = 0; i < 20; i++) {
      cleaner.register(new Object(), gate);
    }

    collectUntil(() -> cleaner.stats().pendingTaskCount() == 18);
    until(() -> drainer.stats().saturated() && drainer.stats().stuckTaskCount() == 2);

    assertThat(drainer.stats().threadCount())
        .as("reader, watchdog and workers")
        .isLessThanOrEqualTo(2 + 3);
    assertThat(log.containing("at its cap of 3 worker threads")).isNotEmpty();
    gate.open();
    until(() -> cleaner.stats().cleanedCount() == 20);
  }
}
