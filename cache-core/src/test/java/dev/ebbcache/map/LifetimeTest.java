package dev.ebbcache.map;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.CapturedLog;
import dev.ebbcache.testing.Waiting;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** When entries leave, and when they must not. */
class LifetimeTest {
  @Test
  void anEntryLivesAsLongAsTheInstanceThatCreatedIt() {
    WeakKeyMap<String, String> map = WeakKeyMap.equalKeys().build();
    String[] creator = {new String("key")};
    map.put(creator[0], "first");
    map.put("key", "second");
    map.compute("key", (key, value) -> value + "!");
    assertSame(creator[0], map.storedKey("key"));
    assertThat(map.storedKey("other")).isNull();

    String[] holder = {map.storedKey("key")};
    creator[0] = null;
    System.gc();
    assertThat(map.get("key")).isEqualTo("second!");

    holder[0] = null;
    Waiting.collectUntil(map::isEmpty);
    assertThat(map.storedKey("key")).isNull();
  }

  @Test
  void identityModeTellsEqualKeysApart() {
    WeakKeyMap<String, String> map = WeakKeyMap.identityKeys().build();
    String twin = new String("key");
    map.put("key", "literal");
    map.put(twin, "twin");

    assertThat(map.get("key")).isEqualTo("literal");
    assertThat(map.get(new String("key"))).isNull();
    assertThat(map.remove(twin, new String("twin"))).as("values compare with equals").isTrue();
  }

  @Test
  void identityKeysWithOneHashCodeStayApart() {
    Map<Integer, Object> byHash = new HashMap<>();
    Object second = new Object();
    while (byHash.putIfAbsent(System.identityHashCode(second), second) == null) {
      second = new Object();
    }
    Object first = byHash.get(System.identityHashCode(second));
    WeakKeyMap<Object, String> map = WeakKeyMap.identityKeys().build();

    map.put(first, "first");
    assertThat(map.get(second)).isNull();
    map.put(second, "second");
    assertThat(map.remove(first)).isEqualTo("first");
    assertThat(map.get(second)).isEqualTo("second");
  }

  @Test
  void setsAndInternersForgetWhatDied() {
    Set<Object> set = WeakKeyMap.identityKeys().buildSet();
    WeakInterner<String> interner = WeakInterner.builder().build();
    String kept = interner.intern(new String("kept"));
    set.add(kept);
    for (int i = 0; i < 100; i++) {
      set.add(interner.intern("dying " + i));
    }

    Waiting.collectUntil(() -> set.size() == 1 && interner.stats().estimatedSize() == 1);
    assertThat(interner.stats().removalCount(COLLECTED)).isEqualTo(100);
    assertThat(interner.intern("kept")).isSameAs(kept);
    assertThat(set).containsExactly(kept);
  }

  @ParameterizedTest
  @EnumSource
  void theListenerGetsTheHalfThatIsLeftOnAWorker(MapKind kind) {
    List<String> heard = new CopyOnWriteArrayList<>();
    Thread caller = Thread.currentThread();
    Map<String, String> map =
        kind.build(
            Drainer.shared(),
            (key, value, cause) ->
                heard.add(
                    key + " " + value + " " + cause + " " + (Thread.currentThread() == caller)));

    map.put(new String("key"), new String("value"));

    Waiting.collectUntil(() -> !heard.isEmpty());
    assertThat(heard)
        .containsExactly(
            kind == MapKind.WEAK_VALUES
                ? "key null COLLECTED false"
                : "null value COLLECTED false");
  }

  @ParameterizedTest
  @EnumSource
  void aListenerThatThrowsIsCounted(MapKind kind) {
    try (CapturedLog log = new CapturedLog();
        Drainer drainer = Drainer.builder().build()) {
      AbstractWeakMap<String, String> map =
          kind.build(
              drainer,
              (key, value, cause) -> {
                throw new IllegalStateException("thrown on purpose");
              });
      map.put("k", "a");
      map.put("k", "b");
      map.remove("k");

      assertThat(drainer.flush(Waiting.PATIENCE)).isTrue();
      assertThat(map.stats().failedTaskCount()).isEqualTo(2);
      assertThat(log.containing("thrown on purpose")).isNotEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource
  void theTableShrinksAfterItsEntriesDie(MapKind kind) {
    AbstractWeakMap<Object, Object> map = kind.build();
    List<Object> live = new ArrayList<>();
    for (int i = 0; i < 30_000; i++) {
      live.add(new Object());
      map.put(live.get(2 * i), add(live, new Object()));
    }
    assertThat(Tables.capacity(map.table)).isGreaterThan(30_000);

    live.subList(200, live.size()).clear();

    Waiting.collectUntil(() -> map.size() == 100);
    assertThat(Tables.capacity(map.table)).isLessThan(2_000);
    assertThat(map.get(live.get(0))).isSameAs(live.get(1));
    Tables.assertSound(map.table);
  }

  private static Object add(List<Object> list, Object element) {
    list.add(element);
    return element;
  }

  @Test
  void aDroppedMapIsCollectedWholeThoughItsKeysLive() {
    List<WeakReference<Object>> parts = droppedMap();

    Waiting.collectUntil(() -> parts.stream().allMatch(part -> part.refersTo(null)));
  }

  private static List<WeakReference<Object>> droppedMap() {
    WeakKeyMap<Integer, Object> map = WeakKeyMap.equalKeys().name("dropped").build();
    Object value = new Object();
    IntStream.range(0, 10_000).forEach(i -> map.put(i % 100, value));
    return List.of(
        new WeakReference<>(map), new WeakReference<>(map.table), new WeakReference<>(value));
  }

  @ParameterizedTest
  @EnumSource
  void afterItsDrainerClosesAMapDropsDeadEntriesAsItIsWritten(MapKind kind) {
    List<Object> heard = new CopyOnWriteArrayList<>();
    Drainer drainer = Drainer.builder().build();
    Map<Object, Object> map = kind.build(drainer, (key, value, cause) -> heard.add(cause));
    drainer.close();
    IntStream.range(0, 100).forEach(i -> map.put(new Object(), new Object()));

    Waiting.collectUntil(
        () -> {
          map.put("live", "value");
          return map.size() == 1 && heard.size() == 100;
        });
    assertThat(heard).containsOnly(COLLECTED);
  }

  @ParameterizedTest
  @EnumSource
  void overwritesAloneDropThemFromAMapWithNoListener(MapKind kind) {
    Drainer drainer = Drainer.builder().build();
    Map<Object, Object> map = kind.build(drainer);
    map.put("live", "value");
    drainer.close();
    IntStream.range(0, 100).forEach(i -> map.put(new Object(), new Object()));

    Waiting.collectUntil(
        () -> {
          map.put("live", "value");
          return map.size() == 1;
        });
    assertThat(map).containsOnlyKeys("live");
  }

  @ParameterizedTest
  @EnumSource
  void anIteratorKeepsTheEntryItPromised(MapKind kind) {
    Map<Object, Object> map = kind.build();
    Object[] halves = {new Object(), new Object()};
    map.put(halves[0], halves[1]);
    Iterator<Map.Entry<Object, Object>> entries = map.entrySet().iterator();
    assertThat(entries.hasNext()).isTrue();

    halves[0] = null;
    halves[1] = null;
    System.gc();

    Map.Entry<Object, Object> entry = entries.next();
    assertThat(map.get(entry.getKey())).isSameAs(entry.getValue());
  }

  @ParameterizedTest
  @EnumSource
  void deadEntriesThatAwaitDrainingAreInvisibleAndClearDropsThem(MapKind kind) {
    AbstractWeakMap<String, String> map = kind.build();
    map.put("live", "a");
    map.put("dead", "b");
    Tables.nodeOf(map, "dead").clear();

    assertThat(map.containsKey("dead") || map.containsValue("b")).isFalse();
    assertThat(map.values().stream().toArray()).containsExactly("a");
    assertThat(map.keySet().toArray()).containsExactly("live");
    assertThat(map.equals(Map.of("live", "a"))).isTrue();
    map.clear();
    assertThat(map.size()).isZero();
    assertThat(map.stats().removalCount(COLLECTED)).isOne();
  }

  @ParameterizedTest
  @EnumSource
  void removeIfSparesAValueWrittenAfterTheTest(MapKind kind) {
    Map<String, String> map = kind.build();
    map.put("k", "old");

    assertThat(map.values().removeIf(value -> map.put("k", "new") != null)).isFalse();
    assertThat(map.get("k")).isEqualTo("new");
  }

  @Test
  void anIteratorFindsAKeyWhoseOldValueDiedAfterAResize() {
    WeakValueMap<Integer, String> map = WeakValueMap.builder().build();
    IntStream.range(0, 1_000).forEach(key -> map.put(key, "old"));
    List<Node> oldNodes = IntStream.range(0, 1_000).mapToObj(k -> Tables.nodeOf(map, k)).toList();
    Iterator<Integer> keys = map.keySet().iterator();
    List<Integer> seen = new ArrayList<>(List.of(keys.next()));

    IntStream.range(1_000, 10_000).forEach(key -> map.put(key, "filler"));
    IntStream.range(0, 1_000).forEach(key -> map.put(key, "new"));
    oldNodes.forEach(Node::clear);
    keys.forEachRemaining(seen::add);

    assertThat(seen.stream().filter(key -> key < 1_000)).hasSize(1_000).doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @EnumSource
  void iterationResizingAndCollectionAtOnceLoseNoLiveKey(MapKind kind) throws Exception {
    AbstractWeakMap<Object, Object> map = kind.build();
    List<Object> live = IntStream.range(0, 500).mapToObj(i -> new Object()).toList();
    live.forEach(key -> map.put(key, "live"));
    AtomicBoolean done = new AtomicBoolean();
    var churn =
        Background.start(
            () -> {
              try {
                for (int round = 0; round < 4; round++) {
                  for (int i = 0; i < 15_000; i++) {
                    map.put(new Object(), new Object());
                    map.put(live.get(i % live.size()), "live");
                  }
                  Waiting.collectUntil(() -> map.size() == live.size());
                }
                return null;
              } finally {
                done.set(true);
              }
            });

    do {
      Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
      for (Map.Entry<Object, Object> entry : map.entrySet()) {
        if (entry.getKey() == null || entry.getValue() == null) {
          throw new AssertionError("null in " + entry);
        }
        if (entry.getValue().equals("live")) {
          assertThat(seen.add(entry.getKey())).as("seen for the first time").isTrue();
        }
      }
      assertThat(seen).hasSameSizeAs(live);
      assertThat(live).allMatch(map::containsKey);
      assertThat(map.size()).isGreaterThanOrEqualTo(live.size());
    } while (!done.get());

    churn.result();
    Waiting.until(() -> map.stats().removalCount(COLLECTED) == 4 * 15_000);
    Tables.assertSound(map.table);
    assertThat(live).allMatch(map::containsKey);
  }
}
