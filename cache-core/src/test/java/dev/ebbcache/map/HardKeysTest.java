package dev.ebbcache.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.testing.Waiting;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HardKeysTest {
  private static final int COLLIDING = 65_536;

  /** A key whose methods first run whatever the test has set. */
  private static final class Moody implements Comparable<Moody> {
    final int id;
    volatile int hash;
    volatile Runnable onHashCode = () -> {};
    volatile Runnable onComparison = () -> {};

    Moody(int id, int hash) {
      this.id = id;
      this.hash = hash;
    }

    Moody broken() {
      onHashCode = HardKeysTest::fail;
      onComparison = HardKeysTest::fail;
      return this;
    }

    @Override
    public int hashCode() {
      onHashCode.run();
      return hash;
    }

    @Override
    public boolean equals(Object other) {
      onComparison.run();
      return other instanceof Moody moody && moody.id == id;
    }

    @Override
    public int compareTo(Moody other) {
      onComparison.run();
      return Integer.compare(id, other.id);
    }
  }

  /** A string that counts its comparisons. */
  private record Counted(String text, AtomicLong comparisons) implements Comparable<Counted> {
    @Override
    public int hashCode() {
      return text.hashCode();
    }

    @Override
    public boolean equals(Object other) {
      comparisons.incrementAndGet();
      return other instanceof Counted counted && text.equals(counted.text);
    }

    @Override
    public int compareTo(Counted other) {
      comparisons.incrementAndGet();
      return text.compareTo(other.text);
    }
  }

  private static void fail() {
    throw new UnsupportedOperationException("broken key");
  }

  /** "Aa" and "BB" have one hash code, and so have all strings of sixteen of them. */
  private static String collidingString(int number) {
    StringBuilder text = new StringBuilder();
    for (int bit = 15; bit >= 0; bit--) {
      text.append((number >> bit & 1) == 0 ? "Aa" : "BB");
    }
    return text.toString();
  }

  @Test
  void identityModeNeverCallsAKey() {
    WeakKeyMap<Moody, String> map = WeakKeyMap.identityKeys().build();
    WeakKeyMap<Moody, String> copy = WeakKeyMap.identityKeys().build();
    List<Moody> keys = IntStream.range(0, 200).mapToObj(i -> new Moody(0, 0).broken()).toList();
    keys.forEach(key -> map.put(key, "a"));
    keys.forEach(key -> map.merge(key, "b", String::concat));
    map.replaceAll((key, value) -> value + "c");
    copy.putAll(map);
    Moody first = keys.get(0);

    assertThat(map.get(first)).isEqualTo("abc");
    assertThat(map.equals(copy) && map.keySet().equals(copy.keySet())).isTrue();
    assertThat(map.hashCode()).isEqualTo(copy.hashCode());
    assertThat(map.keySet().hashCode()).isEqualTo(copy.keySet().hashCode());
    assertThatIllegalStateException().isThrownBy(() -> map.compute(first, map::put));
    assertThat(map.keySet().removeAll(keys)).isTrue();
    assertThat(map.size()).isZero();
  }

  @Test
  void keysWithOneIdentityHashCodeHaveAnEntryEach() {
    List<Object> twins = twoObjectsWithOneIdentityHashCode();
    WeakKeyMap<Object, String> map = WeakKeyMap.identityKeys().build();
    map.put(twins.get(0), "first");
    assertThat(map.get(twins.get(1))).isNull();
    assertThat(map.computeIfAbsent(twins.get(1), key -> "second")).isEqualTo("second");
    assertThat(twins).map(map::get).containsExactly("first", "second");
    Tables.assertSound(map.table);

    Tables.nodeOf(map, twins.get(0)).enqueue();
    Waiting.collectUntil(() -> map.size() == 1);

    // The probe for the second now passes the place that the first has left.
    assertThat(map.putIfAbsent(twins.get(1), "third")).isEqualTo("second");
    assertThat(map.get(twins.get(0))).isNull();
    Tables.assertSound(map.table);
  }

  /** Takes about 60,000 objects, since the code has 31 bits. */
  private static List<Object> twoObjectsWithOneIdentityHashCode() {
    Map<Integer, Object> seen = new HashMap<>();
    while (true) {
      Object next = new Object();
      Object earlier = seen.put(System.identityHashCode(next), next);
      if (earlier != null) {
        return List.of(earlier, next);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"EQUAL_KEYS", "WEAK_VALUES"})
  void aKeyThatThrowsFailsItsOwnCallOnly(MapKind kind) {
    AbstractWeakMap<Moody, String> map = kind.build();
    List<Moody> keys = new ArrayList<>();
    for (int id = 0; id < 20; id++) {
      keys.add(new Moody(id, 1));
      map.put(keys.get(id), "v");
      Moody badEquals = new Moody(-1, 1);
      badEquals.onComparison = HardKeysTest::fail;
      for (Moody bad : List.of(badEquals, new Moody(-1, 1).broken())) {
        assertThatThrownBy(() -> map.put(bad, "v")).hasMessage("broken key");
        assertThatThrownBy(() -> map.compute(bad, (k, v) -> "v")).hasMessage("broken key");
        assertThatThrownBy(() -> map.remove(bad)).hasMessage("broken key");
      }
    }

    assertThat(keys).allMatch(map::containsKey).hasSize(map.size());
    Tables.assertSound(map.table);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 10, 1_000})
  void keysThatChangeOrBreakAfterInsertionStillLeaveWhenTheyDie(int hashCodes) {
    WeakKeyMap<Moody, String> map = WeakKeyMap.equalKeys().build();
    List<Moody> keys = new ArrayList<>();
    IntStream.range(0, 1_000).forEach(id -> keys.add(new Moody(id, id % hashCodes)));
    keys.forEach(key -> map.put(key, "v"));
    keys.subList(0, 500).forEach(key -> key.hash = -1 - key.id);
    keys.subList(500, 1_000).forEach(Moody::broken);

    List<Moody> healthy = IntStream.range(2_000, 6_000).mapToObj(i -> new Moody(i, i)).toList();
    healthy.forEach(key -> map.put(key, "v"));
    assertThat(map.size()).isEqualTo(5_000);
    keys.clear();

    Waiting.collectUntil(() -> map.size() == healthy.size());
    assertThat(healthy).allMatch(map::containsKey);
    Tables.assertSound(map.table);
  }

  @ParameterizedTest
  @EnumSource(names = {"EQUAL_KEYS", "WEAK_VALUES"})
  void keysThatHaveChangedCanBeRemovedThroughAViewOrByClear(MapKind kind) {
    AbstractWeakMap<Moody, String> map = kind.build();
    List<Moody> keys = IntStream.range(0, 10).mapToObj(i -> new Moody(i, i)).toList();
    keys.forEach(key -> map.put(key, "v"));
    keys.forEach(Moody::broken);

    map.keySet().removeIf(key -> key.id < 4);
    assertThat(map.size()).isEqualTo(6);
    map.clear();
    assertThat(map.size()).isZero();
    assertThat(map.stats().removalCount(RemovalCause.EXPLICIT)).isEqualTo(keys.size());
  }

  @ParameterizedTest
  @CsvSource({"1, 3", "20, 19"})
  void aKeyStuckInAnyOfItsComparisonsHoldsUpNeitherWritersNorTheDrainer(
      int neighbours, int fewestComparisons) throws Exception {
    // Each in turn, of the look-up and then the insertion. A skip list's chance decides how many.
    int stuckAt = 1;
    while (othersGoOnPastAKeyStuckAt(stuckAt, neighbours)) {
      stuckAt++;
    }
    assertThat(stuckAt - 1).as("comparisons tried").isGreaterThanOrEqualTo(fewestComparisons);
  }

  /** Returns false if the write ended with fewer comparisons. */
  private static boolean othersGoOnPastAKeyStuckAt(int stuckAt, int neighbours) throws Exception {
    WeakKeyMap<Moody, String> map = WeakKeyMap.equalKeys().build();
    List<Moody> dying = new ArrayList<>();
    IntStream.range(0, neighbours).forEach(id -> dying.add(new Moody(id, 1)));
    dying.forEach(key -> map.put(key, "v"));
    List<Node> nodes = dying.stream().map(key -> Tables.nodeOf(map, key)).toList();
    CompletableFuture<Void> release = new CompletableFuture<>();
    AtomicLong calls = new AtomicLong();
    Moody stuck = new Moody(100, 1);
    stuck.onComparison =
        () -> {
          if (calls.incrementAndGet() == stuckAt) {
            release.join();
          }
        };
    var writer = Background.start(() -> map.putIfAbsent(stuck, "late"));
    Waiting.until(() -> calls.get() >= stuckAt || writer.task().isDone());
    if (calls.get() < stuckAt) {
      assertThat(writer.result()).isNull();
      assertThat(dying).allMatch(map::containsKey);
      return false;
    }

    Moody equal = new Moody(100, 1);
    assertThat(map.put(equal, "early")).isNull();
    nodes.forEach(Node::enqueue);
    Waiting.collectUntil(() -> map.size() == 1);

    release.complete(null);
    assertThat(writer.result()).isEqualTo("early");
    assertThat(map.storedKey(stuck)).isSameAs(equal);
    assertThat(dying).noneMatch(map::containsKey);
    return true;
  }

  @Test
  void patternedHashCodesMakeNoLongRuns() {
    List<IntUnaryOperator> patterns =
        List.of(
            i -> i,
            i -> i << 4,
            i -> i << 16,
            i -> i * 31,
            i -> i * 65_537,
            i -> Float.hashCode((float) i));
    for (IntUnaryOperator pattern : patterns) {
      WeakKeyMap<Integer, String> map = WeakKeyMap.equalKeys().build();
      List<Integer> keys = IntStream.range(0, 60_000).map(pattern).boxed().toList();
      keys.forEach(key -> map.put(key, "v"));

      // With random hashes at this load the longest run is about 40, and 200 all but impossible.
      assertThat(Tables.longestRun(map.table)).isLessThan(200);
      assertThat(keys).allMatch(map::containsKey);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0xFF, 0xFF00, 0x7F80_0000})
  void keysShardedByTheirIdentityHashCodeMakeNoLongRuns(int shardBits) {
    WeakKeyMap<Object, String> map = WeakKeyMap.identityKeys().build();
    List<Object> keys =
        Stream.generate(Object::new)
            .filter(key -> (System.identityHashCode(key) & shardBits) == 0)
            .limit(16_000)
            .toList();
    keys.forEach(key -> map.put(key, "v"));

    // With random hashes it is 1.5 at this load.
    assertThat(Tables.meanProbes(map.table)).isLessThan(2);
    assertThat(keys).allMatch(map::containsKey);
  }

  @Test
  void copyingPartOfAMapInItsOwnOrderMakesNoLongRuns() {
    WeakKeyMap<Object, String> source = WeakKeyMap.identityKeys().build();
    WeakKeyMap<Object, String> copy = WeakKeyMap.identityKeys().build();
    List<Object> keys = IntStream.range(0, 288_000).mapToObj(i -> new Object()).toList();
    keys.forEach(key -> source.put(key, "v"));

    // Under the source's seed, these would go more than once round one array, and pile up.
    source.keySet().stream().limit(10_200).forEach(key -> copy.put(key, "v"));

    assertThat(Tables.longestRun(copy.table)).isLessThan(200);
    assertThat(Tables.meanProbes(copy.table)).isLessThan(3);
    assertThat(keys.stream().filter(copy::containsKey)).hasSize(10_200);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void stringsWithOneHashCodeCostLogarithmicallyManyComparisons(boolean shuffled) {
    AtomicLong comparisons = new AtomicLong();
    WeakInterner<Counted> interner = WeakInterner.builder().build();
    List<Counted> live = new ArrayList<>();
    IntStream.range(0, COLLIDING)
        .forEach(i -> live.add(new Counted(collidingString(i), comparisons)));
    assertThat(live.stream().mapToInt(Counted::hashCode).distinct()).hasSize(1);
    if (shuffled) {
      Collections.shuffle(live, new Random(1));
    }

    live.forEach(interner::intern);
    // One by one it would be 32,768 comparisons for each string.
    assertThat(comparisons.getAndSet(0) / COLLIDING).isLessThan(200);

    live.subList(COLLIDING / 4, 3 * COLLIDING / 4).clear();
    Waiting.collectUntil(() -> interner.stats().estimatedSize() == live.size());
    assertThat(comparisons).as("comparisons made by the drainer").hasValue(0);

    live.forEach(key -> assertSame(key, interner.intern(new Counted(key.text, comparisons))));
    assertThat(comparisons.get() / live.size()).isLessThan(100);
  }

  @Test
  void realStringsAreOrderedLikeTheCountedOnes() {
    WeakInterner<String> interner = WeakInterner.builder().build();
    List<String> live =
        IntStream.range(0, COLLIDING).mapToObj(i -> interner.intern(collidingString(i))).toList();

    assertThat(KeyOrder.rank("")).isNotEqualTo(KeyOrder.UNORDERED);
    assertThat(interner.stats().estimatedSize()).isEqualTo(COLLIDING);
    assertThat(interner.intern(collidingString(12_345))).isSameAs(live.get(12_345));
  }

  @Test
  void aFewCollidingKeysNeedNoOrderThatAgreesWithEquals() {
    record Job(int id) implements Comparable<Job> {
      @Override
      public int compareTo(Job other) {
        throw new UnsupportedOperationException("not scheduled yet");
      }

      @Override
      public boolean equals(Object other) {
        return other instanceof Job job && job.id == id;
      }

      @Override
      public int hashCode() {
        return 1;
      }
    }
    Map<Job, String> map = WeakValueMap.builder().build();
    IntStream.range(0, 8).forEach(id -> map.put(new Job(id), "v"));

    assertThat(IntStream.range(0, 9).filter(id -> map.containsKey(new Job(id)))).hasSize(8);
  }
}
