package dev.ebbcache.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.testing.Waiting;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ComputeTest {
  private final CompletableFuture<String> outcome = new CompletableFuture<>();

  @ParameterizedTest
  @EnumSource
  void aParkedFunctionHoldsUpNoReaderNoOtherKeyAndNoDraining(MapKind kind) throws Exception {
    AbstractWeakMap<Object, Object> map = kind.build();
    AbstractWeakMap<Object, Object> neighbour = kind.build();
    map.put("Aa", "old");
    var parked = Background.startAndPark(() -> map.compute("Aa", (k, v) -> outcome.join()));

    assertThat(map.get("Aa")).isEqualTo("old");
    assertThat(map.computeIfAbsent("Aa", k -> "unused")).isEqualTo("old");
    assertThat(map.putIfAbsent("Aa", "unused")).isEqualTo("old");
    assertThat(Map.copyOf(map)).isEqualTo(Map.of("Aa", "old"));
    assertThat(map.compute("BB", (k, v) -> "same hash code")).isEqualTo("same hash code");
    for (int i = 0; i < 5_000; i++) {
      map.put(new Object(), new Object());
      neighbour.put(new Object(), new Object());
    }
    Waiting.collectUntil(() -> map.size() == 2 && neighbour.isEmpty());

    outcome.complete("new");
    assertThat(parked.result()).isEqualTo("new");
    assertThat(map.get("Aa")).isEqualTo("new");
    Tables.assertSound(map.table);
  }

  @ParameterizedTest
  @EnumSource
  void aKeyBeingComputedIsAbsentUntilItsFunctionReturns(MapKind kind) throws Exception {
    Map<String, String> map = kind.build();
    var first = Background.startAndPark(() -> map.computeIfAbsent("k", k -> outcome.join()));
    var second = Background.startAndPark(() -> map.computeIfAbsent("k", k -> "second"));

    assertThat(map.containsKey("k")).isFalse();
    assertThat(map.isEmpty()).isTrue();
    assertThat(map.keySet().iterator().hasNext()).isFalse();

    outcome.complete("first");
    assertThat(first.result()).isEqualTo("first");
    assertThat(second.result()).isEqualTo("first");
  }

  @ParameterizedTest
  @EnumSource
  void aWriterWaitsThroughAnInterruptAndKeepsIt(MapKind kind) throws Exception {
    Map<String, String> map = kind.build();
    Background.startAndPark(() -> map.compute("k", (k, v) -> outcome.join()));
    var writer = Background.startAndPark(() -> map.remove("k") + " " + Thread.interrupted());
    writer.thread().interrupt();
    outcome.complete("computed");

    assertThat(writer.result()).isEqualTo("computed true");
    assertThat(map).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aFailedFunctionChangesNothingAndLetsTheNextWriterIn(MapKind kind) throws Exception {
    AbstractWeakMap<String, String> map = kind.build();
    map.put("present", "old");
    var present = Background.startAndPark(() -> map.compute("present", (k, v) -> outcome.join()));
    var absent = Background.startAndPark(() -> map.compute("absent", (k, v) -> outcome.join()));
    var overwriter = Background.startAndPark(() -> map.put("present", "new"));
    var adder = Background.startAndPark(() -> map.computeIfAbsent("absent", k -> "added"));
    outcome.completeExceptionally(new Error("broken"));

    assertThatThrownBy(present::result).hasRootCauseMessage("broken");
    assertThatThrownBy(absent::result).hasRootCauseMessage("broken");
    assertThat(overwriter.result()).isEqualTo("old");
    assertThat(adder.result()).isEqualTo("added");
    assertThat(map.stats().insertCount()).isEqualTo(3);
    Tables.assertSound(map.table);
  }

  @ParameterizedTest
  @EnumSource
  void clearEmptiesTheOtherKeysBeforeItWaits(MapKind kind) throws Exception {
    Map<Integer, String> map = kind.build();
    IntStream.range(0, 100).forEach(i -> map.put(i, "v"));
    Background.startAndPark(() -> map.compute(7, (k, v) -> outcome.join()));
    var clearing =
        Background.startAndPark(
            () -> {
              map.clear();
              return map.size();
            });

    assertThat(map.keySet()).containsExactly(7);
    outcome.complete("new");
    assertThat(clearing.result()).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void aRemovalThroughAViewWaitsForTheFunction(MapKind kind) throws Exception {
    AbstractWeakMap<String, String> map = kind.build();
    map.put("k", "old");
    var parked = Background.startAndPark(() -> map.compute("k", (k, v) -> outcome.join()));
    var remover = Background.startAndPark(() -> map.values().removeIf("old"::equals));
    outcome.complete("new");

    assertThat(parked.result()).isEqualTo("new");
    assertThat(remover.result()).isFalse();
    assertThat(map.get("k")).isEqualTo("new");
    Tables.assertSound(map.table);
  }

  @ParameterizedTest
  @EnumSource
  void aFunctionMayUseOtherKeys(MapKind kind) {
    Map<Integer, Integer> map = kind.build();

    assertThat(depth(map, 100)).isEqualTo(100);
    assertThat(map).hasSize(101);
  }

  private static int depth(Map<Integer, Integer> map, int key) {
    return map.computeIfAbsent(key, k -> k == 0 ? 0 : 1 + depth(map, k - 1));
  }

  @ParameterizedTest
  @EnumSource
  void aFunctionThatWritesItsOwnKeyFails(MapKind kind) {
    AbstractWeakMap<String, String> map = kind.build();
    map.put("present", "old");
    for (String key : List.of("present", "absent")) {
      List<Runnable> writes =
          List.of(
              () -> map.put(key, "inner"),
              () -> map.remove(key),
              () -> map.replace(key, "inner"),
              () -> map.merge(key, "inner", (a, b) -> b),
              () -> map.computeIfPresent(key, (k, v) -> "inner"));
      for (Runnable write : writes) {
        assertThatIllegalStateException()
            .isThrownBy(
                () ->
                    map.compute(
                        key,
                        (k, v) -> {
                          write.run();
                          return "outer";
                        }))
            .withMessageContaining("own key");
      }
    }
    assertThatIllegalStateException()
        .isThrownBy(() -> map.computeIfAbsent("absent", k -> map.computeIfAbsent(k, j -> "inner")));
    assertThat(Map.copyOf(map)).isEqualTo(Map.of("present", "old"));
    Tables.assertSound(map.table);
  }

  @ParameterizedTest
  @EnumSource
  void functionsThatWaitForEachOtherFailRatherThanHang(MapKind kind) throws Exception {
    Map<String, String> left = kind.build();
    Map<String, String> right = kind.build();
    Phaser bothInside = new Phaser(2);
    var first = Background.start(() -> cross(left, right, bothInside));
    var second = Background.start(() -> cross(right, left, bothInside));

    assertThat(List.of(first.result(), second.result())).anyMatch(text -> text.contains("Cycle"));
  }

  private static String cross(Map<String, String> own, Map<String, String> other, Phaser inside) {
    try {
      return own.computeIfAbsent(
          "k",
          key -> {
            inside.arriveAndAwaitAdvance();
            return other.computeIfAbsent(key, k -> "done");
          });
    } catch (IllegalStateException e) {
      return e.getMessage();
    }
  }

  @ParameterizedTest
  @EnumSource
  void racingMergesEachRunOnceAndLoseNothing(MapKind kind) throws Exception {
    Map<String, Integer> map = kind.build();
    map.put("k", 0);
    AtomicInteger calls = new AtomicInteger();
    List<Background<?>> threads = new ArrayList<>();
    for (int t = 0; t < 4; t++) {
      threads.add(
          Background.start(
              () -> {
                for (int i = 0; i < 5_000; i++) {
                  // The sum stays within the JDK's cached boxes, which are never collected.
                  map.merge("k", 1, (a, b) -> calls.incrementAndGet() > 0 ? (a + b) % 127 : null);
                }
                return null;
              }));
    }
    for (Background<?> thread : threads) {
      thread.result();
    }

    assertThat(calls).hasValue(20_000);
    assertThat(map.get("k")).isEqualTo(20_000 % 127);
  }

  @Test
  void anEntryCannotBeCollectedUnderItsFunction() {
    WeakKeyMap<String, String> map = WeakKeyMap.equalKeys().build();
    String[] stored = {new String("key")};
    map.put(stored[0], "old");

    map.compute(
        "key",
        (key, value) -> {
          stored[0] = null;
          System.gc();
          assertThat(map.get(key)).isEqualTo("old");
          return "new";
        });

    Waiting.collectUntil(map::isEmpty);
  }

  @Test
  void theCallerGetsAValueThatNothingElseHolds() {
    WeakValueMap<String, Object> map = WeakValueMap.builder().build();

    assertThat(map.computeIfAbsent("k", k -> new String("fresh"))).isEqualTo("fresh");
    Waiting.collectUntil(map::isEmpty);
  }
}
