package dev.ebbcache.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.Waiting;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BinaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ComputeTest {
  private final HeldFunction function = new HeldFunction();

  @ParameterizedTest
  @EnumSource
  void aParkedFunctionHoldsUpNoReaderNoOtherKeyAndNoDraining(MapKind kind) throws Exception {
    AbstractWeakMap<Object, Object> map = kind.build();
    AbstractWeakMap<Object, Object> neighbour = kind.build();
    map.put("Aa", "old");
    var parked = function.startIn(() -> map.compute("Aa", (k, v) -> function.run()));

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

    function.finish("new");
    assertThat(parked.result()).isEqualTo("new");
    assertThat(map.get("Aa")).isEqualTo("new");
    Tables.assertSound(map.table);
  }

  @ParameterizedTest
  @EnumSource
  void aKeyBeingComputedIsAbsentUntilItsFunctionReturns(MapKind kind) throws Exception {
    Map<String, String> map = kind.build();
    var first = function.startIn(() -> map.computeIfAbsent("k", k -> function.run()));
    var second = Background.startAndPark(() -> map.computeIfAbsent("k", k -> "second"));

    assertThat(map.containsKey("k")).isFalse();
    assertThat(map.isEmpty()).isTrue();
    assertThat(map.keySet().iterator().hasNext()).isFalse();

    function.finish("first");
    assertThat(first.result()).isEqualTo("first");
    assertThat(second.result()).isEqualTo("first");
  }

  @ParameterizedTest
  @EnumSource
  void aWriterWaitsThroughAnInterruptAndKeepsIt(MapKind kind) throws Exception {
    Map<String, String> map = kind.build();
    function.startIn(() -> map.compute("k", (k, v) -> function.run()));
    var writer = Background.startAndPark(() -> map.remove("k") + " " + Thread.interrupted());
    writer.thread().interrupt();
    // To park again the writer must take the interrupt, and so it has to put it back.
    Waiting.until(() -> !writer.thread().isInterrupted());
    writer.awaitParked();
    function.finish("computed");

    assertThat(writer.result()).isEqualTo("computed true");
    assertThat(map).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aFailedFunctionChangesNothingAndLetsTheNextWriterIn(MapKind kind) throws Exception {
    AbstractWeakMap<String, String> map = kind.build();
    map.put("present", "old");
    var present = function.startIn(() -> map.compute("present", (k, v) -> function.run()));
    var absent = function.startIn(() -> map.compute("absent", (k, v) -> function.run()));
    var overwriter = Background.startAndPark(() -> map.put("present", "new"));
    var adder = Background.startAndPark(() -> map.computeIfAbsent("absent", k -> "added"));
    function.fail(new Error("broken"));

    assertThatThrownBy(present::result).hasRootCauseMessage("broken");
    assertThatThrownBy(absent::result).hasRootCauseMessage("broken");
    assertThat(overwriter.result()).isEqualTo("old");
    assertThat(adder.result()).isEqualTo("added");
    assertThat(map.stats().insertCount()).isEqualTo(3);
    Tables.assertSound(map.table);
  }

  @ParameterizedTest
  @EnumSource
  void aRemovalThroughAViewWaitsForTheFunction(MapKind kind) throws Exception {
    AbstractWeakMap<String, String> map = kind.build();
    map.put("k", "old");
    var parked = function.startIn(() -> map.compute("k", (k, v) -> function.run()));
    var remover = Background.startAndPark(() -> map.values().removeIf("old"::equals));
    function.finish("new");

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
    assertThat(left.put("k", "free")).isIn(null, "done");
    assertThat(right.put("k", "free")).isIn(null, "done");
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
  void overlappingMergesEachRunOnceOnTheValueBeforeThem(MapKind kind) throws Exception {
    Map<String, String> map = kind.build();
    map.put("k", "old");
    List<String> seen = new CopyOnWriteArrayList<>();
    BinaryOperator<String> replace =
        (old, given) -> {
          seen.add(old);
          return given.equals("held") ? function.run() : given;
        };
    var first = function.startIn(() -> map.merge("k", "held", replace));
    var second = Background.startAndPark(() -> map.merge("k", "b", replace));
    var third = Background.startAndPark(() -> map.merge("k", "c", replace));
    function.finish("a");

    assertThat(List.of(first.result(), second.result(), third.result()))
        .containsExactly("a", "b", "c");
    seen.add(map.get("k"));
    assertThat(seen).startsWith("old", "a").containsExactlyInAnyOrder("old", "a", "b", "c");
  }

  @Test
  void anEntryCannotBeCollectedUnderItsFunction() {
    WeakKeyMap<String, String> map = WeakKeyMap.equalKeys().build();
    String[] stored = {new String("key")};
    map.put(stored[0], "old");
    Node node = Tables.nodeOf(map, "key");

    map.compute(
        "key",
        (key, value) -> {
          // A collection alone proves too little: an interpreted caller's frame holds the key too.
          assertThat(((Reservation) node.state()).key()).isSameAs(stored[0]);
          stored[0] = null;
          var bystander = new WeakReference<>(new Object());
          Waiting.collectUntil(() -> bystander.refersTo(null));
          assertThat(node.refersTo(null)).as("collected").isFalse();
          assertThat(map.get(key)).isEqualTo("old");
          return "new";
        });

    Waiting.collectUntil(map::isEmpty);
  }

  @Test
  void theCallerGetsItsValueEvenIfTheEntryDiesAtOnce() {
    AtomicReference<AbstractWeakMap<String, String>> map = new AtomicReference<>();
    try (Drainer drainer = Drainer.builder().build()) {
      map.set(
          MapKind.WEAK_VALUES.build(
              drainer, (key, value, cause) -> Tables.nodeOf(map.get(), key).clear()));
      map.get().put("k", "old");
    }

    // With the drainer closed, the listener runs on this thread, between the store and the return.
    assertThat(map.get().compute("k", (key, old) -> "fresh")).isEqualTo("fresh");
    assertThat(map.get().get("k")).isNull();
  }

  @Test
  void theMapDoesNotHoldAValueThatAFunctionMade() {
    WeakValueMap<String, Object> map = WeakValueMap.builder().build();
    map.computeIfAbsent("k", k -> new Object());

    Waiting.collectUntil(() -> map.stats().removalCount(RemovalCause.COLLECTED) == 1);
    assertThat(map).isEmpty();
  }
}
