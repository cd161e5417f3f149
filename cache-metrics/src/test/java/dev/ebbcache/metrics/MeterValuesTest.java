package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.BudgetExceededException;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import java.io.StringReader;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Each meter reads the right figure. The figures within a test differ, so a mix-up shows. */
class MeterValuesTest extends BoundRegistry {
  @Test
  void map() {
    WeakKeyMap<Object, String> map =
        keep(WeakKeyMap.identityKeys().name("x").drainer(drainer).build());
    var keys = keep(IntStream.range(0, 7).mapToObj(i -> new Object()).toList());
    keys.forEach(key -> map.put(key, "old"));
    map.put(keys.get(0), "new");
    keys.subList(1, 3).forEach(map::remove);
    IntStream.range(0, 3).forEach(i -> map.put(new Object(), "dies"));

    Waiting.collectUntilAsserted(
        () -> {
          assertThat(value("ebb.clearances", "strength", "weak")).isEqualTo(3);
          assertThat(value("ebb.removals", "cause", "collected")).isEqualTo(3);
          assertThat(value("ebb.entries")).isEqualTo(5);
        });
    assertThat(value("ebb.removals", "cause", "explicit")).isEqualTo(2);
    assertThat(value("ebb.removals", "cause", "replaced")).isEqualTo(1);
    assertThat(value("ebb.inserts")).isEqualTo(11);
  }

  @Test
  void softCache() {
    LoadingSoftCache<Integer, String> cache =
        keep(
            SoftCache.builder()
                .name("x")
                .drainer(drainer)
                .heapBudget(HeapBudget.none())
                .maximumSize(10)
                .build(
                    key -> {
                      if (key < 0) {
                        throw new IllegalStateException("on purpose");
                      }
                      return "value";
                    }));
    IntStream.range(0, 8).forEach(i -> cache.get(0));
    cache.invalidate(0);
    IntStream.range(0, 13).forEach(cache::get);
    assertThatIllegalStateException().isThrownBy(() -> cache.get(-1));
    cache.cleanUp();

    Waiting.untilAsserted(
        () -> {
          assertThat(value("cache.evictions")).isEqualTo(3);
          assertThat(value("ebb.removals", "cause", "size")).isEqualTo(3);
          assertThat(value("cache.size")).isEqualTo(10);
          assertThat(value("ebb.entries")).isEqualTo(10);
          assertThat(value("ebb.protected.entries"))
              .isEqualTo((double) cache.stats().protectedCount());
        });
    assertThat(value("ebb.removals", "cause", "explicit")).isEqualTo(1);
    assertThat(value("cache.gets", "result", "hit")).isEqualTo(7);
    assertThat(value("cache.gets", "result", "miss")).isEqualTo(15);
    assertThat(value("cache.puts")).isEqualTo(14);
    assertThat(value("ebb.inserts")).isEqualTo(14);
    assertThat(value("ebb.load.failures")).isEqualTo(1);
    var loads = registry.get("ebb.loads").functionTimer();
    assertThat(loads.count()).isEqualTo(15);
    assertThat(Math.round(loads.totalTime(TimeUnit.NANOSECONDS)))
        .isPositive()
        .isEqualTo(cache.stats().totalLoadTime());
    assertThat(registry.find("ebb.weight").meters()).isEmpty();
  }

  @Test
  void softCacheWithWeakKeysAndAWeigher() {
    SoftCache<Object, String> cache =
        keep(
            SoftCache.builder()
                .name("x")
                .drainer(drainer)
                .weakIdentityKeys()
                .weigher((key, value) -> 1 << 20)
                .build());
    cache.put(keep(new Object()), "stays");
    IntStream.range(0, 3).forEach(i -> cache.put(new Object(), "dies"));

    Waiting.collectUntilAsserted(
        () -> {
          assertThat(value("ebb.clearances", "strength", "weak")).isEqualTo(3);
          assertThat(value("ebb.weight")).isEqualTo(1 << 20);
        });
    assertThat(value("ebb.clearances", "strength", "soft")).isZero();
  }

  @Test
  void resourceCache() {
    ResourceCache<String, StringReader> cache =
        keep(
            ResourceCache.builder()
                .name("x")
                .drainer(drainer)
                .maximumSize(10)
                .build(StringReader::new));
    "abcdefg".chars().forEach(key -> cache.acquire(Character.toString(key)).close());
    IntStream.range(0, 3).forEach(i -> keep(cache.acquire("a")));
    cache.invalidate("a");
    IntStream.range(0, 2).forEach(i -> cache.acquire("b"));

    Waiting.collectUntilAsserted(
        () -> {
          assertThat(value("ebb.leaks")).isEqualTo(2);
          assertThat(value("ebb.clearances", "strength", "phantom")).isEqualTo(2);
          assertThat(value("ebb.open.leases")).isEqualTo(3);
          assertThat(value("ebb.removals", "cause", "explicit")).isEqualTo(1);
        });
    assertThat(value("ebb.open.resources")).isEqualTo(7);
    assertThat(value("ebb.entries")).isEqualTo(6);
    assertThat(value("cache.size")).isEqualTo(6);
    assertThat(value("cache.gets", "result", "hit")).isEqualTo(5);
    assertThat(value("cache.gets", "result", "miss")).isEqualTo(7);
    assertThat(value("ebb.loads")).isEqualTo(7);
  }

  @Test
  void cleaner() {
    var cleaner =
        keep(
            ResourceCleaner.builder()
                .name("x")
                .drainer(drainer)
                .maximumBytes(1000)
                .budgetTimeout(Duration.ofMillis(1))
                .build());
    Object owner = keep(new Object());
    IntStream.range(0, 4).forEach(i -> keep(cleaner.register(owner, 100, () -> {})));
    IntStream.range(0, 3).forEach(i -> cleaner.register(owner, () -> {}).close());
    assertThatThrownBy(() -> cleaner.register(owner, 700, () -> {}))
        .isInstanceOf(BudgetExceededException.class);
    IntStream.range(0, 2)
        .forEach(
            i ->
                cleaner.register(
                    new Object(),
                    () -> {
                      throw new IllegalStateException("on purpose");
                    }));

    Waiting.collectUntilAsserted(
        () -> {
          assertThat(value("ebb.clearances", "strength", "phantom")).isEqualTo(2);
          assertThat(value("ebb.leaks")).isEqualTo(2);
          assertThat(value("ebb.failed.tasks")).isEqualTo(2);
          assertThat(value("ebb.drainer.failed.tasks")).isEqualTo(2);
          assertThat(value("ebb.cleanups")).isEqualTo(5);
        });
    assertThat(value("ebb.registrations")).isEqualTo(9);
    assertThat(value("ebb.open.resources")).isEqualTo(4);
    assertThat(value("ebb.native.used")).isEqualTo(400);
    assertThat(value("ebb.native.max")).isEqualTo(1000);
    assertThat(value("ebb.native.rejections")).isEqualTo(1);
  }

  @Test
  void drainerWithAStuckAction() {
    var cleaner =
        keep(ResourceCleaner.builder().name("x").drainer(drainer).reportLeaks(false).build());
    var gate = new Semaphore(0);
    cleaner.register(new Object(), gate::acquireUninterruptibly);
    try {
      Waiting.collectUntilAsserted(() -> assertThat(value("ebb.drainer.stuck.tasks")).isEqualTo(1));
    } finally {
      gate.release();
    }

    Waiting.untilAsserted(() -> assertThat(value("ebb.drainer.stuck.tasks")).isZero());
    assertThat(value("ebb.drainer.slow.tasks")).isPositive();
    assertThat(value("ebb.drainer.threads")).isPositive();
    assertThat(value("ebb.clearances")).isEqualTo(1);
    assertThat(value("ebb.leaks")).isZero();
    assertThat(registry.find("ebb.native.max").meters()).isEmpty();
  }

  @Test
  void theComponentWithABlockedListenerIsTheOneNamed() {
    var gate = new Semaphore(0);
    keep(ComponentType.SOFT_CACHE.build(drainer, "idle"));
    SoftCache<String, Integer> slow =
        keep(
            SoftCache.builder()
                .name("slow")
                .drainer(drainer)
                .removalListener(
                    (key, value, cause) -> {
                      gate.acquireUninterruptibly();
                      gate.release();
                    })
                .build());
    try {
      IntStream.range(0, 100).forEach(i -> slow.put("key", i));

      Waiting.untilAsserted(
          () -> {
            assertThat(value("ebb.pending.tasks", "component", "slow")).isPositive();
            assertThat(value("ebb.task.time", "component", "slow")).isPositive();
          });
      assertThat(value("ebb.pending.tasks", "component", "idle")).isZero();
      assertThat(value("ebb.task.time", "component", "idle")).isZero();
    } finally {
      gate.release();
    }

    assertThat(drainer.flush(Waiting.PATIENCE)).isTrue();
    assertThat(value("ebb.pending.tasks", "component", "slow")).isZero();
    Waiting.untilAsserted(
        () -> {
          var stats = drainer.statsOf(slow).orElseThrow();
          assertThat(Math.round(1e9 * value("ebb.task.time", "component", "slow")))
              .isEqualTo(stats.taskTime().toNanos());
          assertThat(value("ebb.throttled.writes", "component", "slow"))
              .isEqualTo((double) stats.throttledWriteCount());
        });
  }

  @Test
  void budget() {
    HeapBudget budget = HeapBudget.builder().name("own").build();
    keep(SoftCache.builder().drainer(drainer).heapBudget(budget).build());

    // A collection may change the figures between two readings.
    Waiting.untilAsserted(
        () -> {
          var stats = budget.stats();
          assertThat(value("ebb.budget.capacity", "component", "own"))
              .isEqualTo((double) stats.capacityBytes());
          assertThat(value("ebb.budget.ceiling")).isEqualTo((double) stats.ceilingBytes());
          assertThat(value("ebb.budget.application"))
              .isEqualTo((double) stats.estimatedApplicationBytes());
          assertThat(value("ebb.budget.allowed")).isEqualTo((double) stats.budgetBytes());
          assertThat(value("ebb.budget.used")).isEqualTo((double) stats.estimatedCacheBytes());
          assertThat(value("ebb.budget.protection"))
              .isEqualTo((double) stats.protectionBudgetBytes());
        });
    assertThat(value("ebb.budget.pressure.state")).isZero();
  }
}
