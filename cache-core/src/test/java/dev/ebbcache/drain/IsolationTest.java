package dev.ebbcache.drain;

import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakKeyMap;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** With real threads. The times are tested on a simulated clock, in {@code SchedulingTest}. */
class IsolationTest extends DrainerFixture {
  private static final Object KEY = new Object();
  private static final ThreadLocal<Object> LEFT_BEHIND = new ThreadLocal<>();

  private final Drainer drainer = build(Drainer.builder());

  private WeakKeyMap<Object, Integer> map(String name, Runnable listener) {
    return WeakKeyMap.identityKeys()
        .name(name)
        .drainer(drainer)
        .removalListener((key, value, cause) -> listener.run())
        .build();
  }

  private static void replace(WeakKeyMap<Object, Integer> map, int times) {
    for (int i = 0; i <= times; i++) {
      map.put(KEY, i);
    }
  }

  @Test
  void threeBlockedComponentsLeaveAFourthItsCallbacks() {
    List<WeakKeyMap<Object, Integer>> blocked = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      var map = map("blocked " + i, this::hangUntilReleased);
      blocked.add(map);
      replace(map, 100);
      until(() -> drainer.stats().saturated() && statsOf(map).pendingTaskCount() <= 98);
    }
    AtomicInteger heard = new AtomicInteger();

    replace(map("healthy", heard::incrementAndGet), 1_000);

    until(() -> heard.get() == 1_000);
    assertThat(blocked).map(map -> statsOf(map).pendingTaskCount()).containsExactly(90L, 98L, 98L);
  }

  @Test
  void onlyTheComponentAtFaultIsSlowedAndTheLogAndItsFiguresNameIt() {
    var guilty = map("guilty", this::hangUntilReleased);
    var innocent = map("innocent", () -> {});

    replace(guilty, 4_096 + 20);
    replace(innocent, 100);

    until(() -> !log.containing("are being slowed").isEmpty());
    until(() -> statsOf(innocent).pendingTaskCount() == 0);
    assertThat(log.containing("are being slowed")).singleElement().asString().contains("guilty");
    assertThat(log.containing("innocent")).isEmpty();
    assertThat(statsOf(guilty).throttledWriteCount())
        .isPositive()
        .isEqualTo(drainer.stats().throttledWriteCount());
    assertThat(statsOf(guilty).pendingTaskCount()).isGreaterThan(4_096);
    assertThat(statsOf(guilty).taskTime()).as("of tasks still running").isPositive();
    assertThat(statsOf(innocent).throttledWriteCount()).isZero();
  }

  @Test
  void aLaneMayBePacedAtALowerLimit() {
    Drainer single = build(Drainer.builder().workers(1).spareWorkers(0));
    ComponentLane lane = open(single, "resource cache", null);
    for (int i = 0; i < 4; i++) {
      lane.execute(this::hangUntilReleased);
    }
    until(() -> lane.pendingTaskCount() == 3);

    lane.pace(3, 1);
    assertThat(single.stats().throttledWriteCount()).isZero();
    long start = System.nanoTime();
    lane.pace(2, Duration.ofMillis(30).toNanos());

    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(29));
    assertThat(single.stats().throttledWriteCount()).isOne();
  }

  @Test
  void onlyNamedComponentsOfThisDrainerHaveFigures() {
    var named = map("named", () -> {});

    assertThat(drainer.statsOf(named)).isPresent();
    assertThat(drainer.statsOf(WeakKeyMap.identityKeys().drainer(drainer).build())).isEmpty();
    assertThat(build(Drainer.builder()).statsOf(named)).isEmpty();
    drainer.close();
    assertThat(drainer.statsOf(named)).isEmpty();
  }

  @Test
  @Tag("slow")
  void whatACallbackLeavesOnItsThreadIsLetGo() {
    WeakReference<ClassLoader> application =
        CompletableFuture.supplyAsync(
                () -> {
                  ClassLoader loader = new URLClassLoader(new URL[0]);
                  LEFT_BEHIND.set(loader);
                  Thread.currentThread().setContextClassLoader(loader);
                  return new WeakReference<>(loader);
                },
                open(drainer, "map", null))
            .join();

    collectUntil(() -> application.refersTo(null));

    until(() -> drainer.stats().threadCount() == 2 + 4);
  }

  private ComponentStats statsOf(WeakKeyMap<?, ?> map) {
    return drainer.statsOf(map).orElseThrow();
  }
}
