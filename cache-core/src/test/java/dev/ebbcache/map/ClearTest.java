package dev.ebbcache.map;

import static dev.ebbcache.RemovalCause.EXPLICIT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.Waiting;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ClearTest {
  private final Drainer drainer = Drainer.builder().build();
  private final HeldFunction function = new HeldFunction();
  private final Queue<String> heard = new ConcurrentLinkedQueue<>();

  @AfterEach
  void close() {
    drainer.close();
  }

  @ParameterizedTest
  @EnumSource
  void beatsAComputeIfAbsentThatBeganBeforeItWithoutWaiting(MapKind kind) throws Exception {
    AbstractWeakMap<String, String> map =
        kind.build(drainer, (key, value, cause) -> heard.add(key + "=" + value + " " + cause));
    var computing = function.startIn(() -> map.computeIfAbsent("k", k -> function.run()));

    map.clear();
    function.finish("stale");

    assertThat(computing.result()).isEqualTo("stale");
    assertThat(map.get("k")).isNull();
    assertThat(map.stats().insertCount()).isOne();
    assertThat(map.stats().removalCount(EXPLICIT)).isOne();
    Tables.assertSound(map.table);
    Waiting.until(() -> !heard.isEmpty());
    assertThat(heard).containsExactly("k=stale EXPLICIT");
  }

  @ParameterizedTest
  @EnumSource
  void aCallerThatCameAfterItComputesAfresh(MapKind kind) throws Exception {
    Map<String, String> map = kind.build(drainer);
    function.startIn(() -> map.computeIfAbsent("k", k -> function.run()));

    map.clear();
    var later = Background.startAndPark(() -> map.computeIfAbsent("k", k -> "fresh"));
    function.finish("stale");

    assertThat(later.result()).isEqualTo("fresh");
    assertThat(map.get("k")).isEqualTo("fresh");
  }

  @ParameterizedTest
  @EnumSource
  void mayBeCalledByTheFunctionForAnAbsentKey(MapKind kind) {
    Map<String, String> map = kind.build(drainer);

    String value =
        map.computeIfAbsent(
            "k",
            k -> {
              map.clear();
              return "v";
            });

    assertThat(value).isEqualTo("v");
    assertThat(map).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void emptiesTheOtherKeysBeforeItWaitsForAPresentOne(MapKind kind) throws Exception {
    Map<Integer, String> map = kind.build(drainer);
    IntStream.range(0, 100).forEach(i -> map.put(i, "v"));
    function.startIn(() -> map.compute(7, (k, v) -> function.run()));
    var clearing =
        Background.startAndPark(
            () -> {
              map.clear();
              return map.size();
            });

    assertThat(map.keySet()).containsExactly(7);
    function.finish("new");
    assertThat(clearing.result()).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void isPacedByAStuckListenerOnceAtMost(MapKind kind) {
    CompletableFuture<Void> unstuck = new CompletableFuture<>();
    Map<Integer, String> map =
        kind.build(
            drainer,
            (key, value, cause) -> {
              unstuck.join();
              heard.add(key.toString());
            });
    // A few hundred more than the reports that may queue before writers are paced.
    List<Integer> keys = IntStream.range(0, 4_500).boxed().toList();
    keys.forEach(key -> map.put(key, "v"));
    long throttled = drainer.stats().throttledWriteCount();

    try {
      map.clear();
      assertThat(map).isEmpty();
      assertThat(drainer.stats().throttledWriteCount() - throttled).isOne();
    } finally {
      unstuck.complete(null);
    }
    Waiting.until(() -> heard.size() >= keys.size());
    assertThat(heard).hasSameSizeAs(keys).doesNotHaveDuplicates();
  }
}
