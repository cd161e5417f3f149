package dev.ebbcache.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A recursive function can run out of stack at any call inside the map. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StackOverflowTest {
  private static final List<Integer> KEYS = IntStream.range(0, 100_000).boxed().toList();

  private int nextKey;

  @ParameterizedTest
  @EnumSource
  void everyKeyIsUsableAfterFunctionsOverflowTheStack(MapKind kind) throws Exception {
    Map<Integer, String> map = warmedUp(kind);

    assertThatThrownBy(() -> descend(map, 0)).isInstanceOf(StackOverflowError.class);

    var other = Background.start(() -> KEYS.stream().filter(k -> map.put(k, "v") == null).count());
    assertThat(other.result()).isEqualTo(KEYS.size());
    assertThat(map.size()).isEqualTo(KEYS.size());
  }

  private static String descend(Map<Integer, String> map, int depth) {
    return map.computeIfAbsent(KEYS.get(depth), k -> descend(map, depth + 1));
  }

  @ParameterizedTest
  @EnumSource
  void theCountsSurviveAnOverflowAtEveryDepth(MapKind kind) {
    AbstractWeakMap<Integer, String> map = warmedUp(kind);
    KEYS.subList(0, 1_000).forEach(key -> map.put(key, "v"));

    atEveryDepth(() -> map.remove(KEYS.get(nextKey++ % 1_000)));
    atEveryDepth(() -> map.put(KEYS.get(1_000 + nextKey++), "v"));
    map.clear();

    assertThat(nextKey).as("attempts, of which all but two overflowed").isGreaterThan(2);
    assertThat(map.size()).isZero();
    Tables.assertSound(map.table);
  }

  /** Tries the write with one more frame of room each time, until it has enough. */
  @SuppressWarnings("InfiniteRecursion")
  private static void atEveryDepth(Runnable write) {
    try {
      atEveryDepth(write);
    } catch (StackOverflowError e) {
      write.run();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aWaiterIsNotStrandedByAnOwnerThatCouldNotWakeIt(MapKind kind) throws Exception {
    AbstractWeakMap<String, String> map = kind.build();
    Reservation reservation = reserve(map, "k");
    var writer = Background.startAndPark(() -> map.put("k", "v"));

    reservation.ended = true;

    assertThat(writer.result()).isNull();
    assertThat(map.get("k")).isEqualTo("v");
  }

  @ParameterizedTest
  @EnumSource
  void clearDropsAReservationThatItsOwnerCouldNotRollBack(MapKind kind) {
    AbstractWeakMap<String, String> map = kind.build();
    reserve(map, "k").ended = true;

    map.clear();

    assertThat(Tables.nodeOf(map, "k")).isNull();
  }

  private static Reservation reserve(AbstractWeakMap<String, String> map, String key) {
    Reservation reservation = new Reservation(map, key);
    map.table.add(map.newNode(map.table.hash(key), key, reservation), key);
    return reservation;
  }

  /** A class that first initialises on a full stack would be broken for every later test. */
  private static AbstractWeakMap<Integer, String> warmedUp(MapKind kind) {
    AbstractWeakMap<Integer, String> map = kind.build();
    KEYS.subList(0, 20_000).forEach(key -> map.computeIfAbsent(key, k -> "v"));
    map.clear();
    return map;
  }
}
