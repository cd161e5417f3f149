package dev.ebbcache.internal.view;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakValueMap;
import java.util.AbstractMap.SimpleEntry;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Where the interfaces leave a choice, every map and view answers as ConcurrentHashMap does. */
class MapConventionsTest {
  static Stream<Named<ConcurrentMap<Object, Object>>> maps() {
    return Stream.of(
        named("identity keys", WeakKeyMap.identityKeys().build()),
        named("equal keys", WeakKeyMap.equalKeys().build()),
        named("weak values", WeakValueMap.builder().build()),
        named("cache", SoftCache.builder().build().asMap()),
        named("cache with weak keys", SoftCache.builder().weakIdentityKeys().build().asMap()));
  }

  static Stream<Set<Object>> sets() {
    return Stream.of(WeakKeyMap.identityKeys().buildSet(), WeakKeyMap.equalKeys().buildSet());
  }

  @ParameterizedTest
  @MethodSource("maps")
  void aMapAndItsViews(ConcurrentMap<Object, Object> map) {
    assertThat(answers(map)).isEqualTo(answers(new ConcurrentHashMap<>()));
  }

  @ParameterizedTest
  @MethodSource("sets")
  void aSet(Set<Object> set) {
    Set<Object> model = ConcurrentHashMap.newKeySet();
    model.add("k");
    set.add("k");

    assertThat(answersOfView(set)).isEqualTo(answersOfView(model));
  }

  @ParameterizedTest
  @MethodSource("maps")
  void aStreamSeesEachEntryOnceWhateverTheSizeWasAtFirst(ConcurrentMap<Object, Object> map) {
    List<Integer> keys = IntStream.range(0, 3_000).boxed().toList();
    Stream<Object> stream = map.keySet().parallelStream();
    keys.forEach(key -> map.put(key, "v"));

    assertThat(stream.sorted().toList()).isEqualTo(keys);
  }

  private static Map<String, Object> answers(ConcurrentMap<Object, Object> map) {
    map.put("k", "v");
    Map<String, Object> answers = new TreeMap<>();
    answers.put("get", outcome(() -> map.get(null)));
    answers.put("getOrDefault key", outcome(() -> map.getOrDefault(null, "v")));
    answers.put("getOrDefault default", outcome(() -> map.getOrDefault("absent", null)));
    answers.put("containsKey", outcome(() -> map.containsKey(null)));
    answers.put("containsValue", outcome(() -> map.containsValue(null)));
    answers.put("remove", outcome(() -> map.remove(null)));
    answers.put("remove key", outcome(() -> map.remove(null, "v")));
    answers.put("remove value", outcome(() -> map.remove("k", null)));
    answers.put("remove both", outcome(() -> map.remove(null, null)));
    answers.put("replace old value", outcome(() -> map.replace("k", null, "w")));
    answers.put("equals", outcome(() -> map.equals(Collections.singletonMap("k", null))));
    for (var entry : List.of(new SimpleEntry<>("k", null), new SimpleEntry<>(null, "v"))) {
      answers.put("contains " + entry, outcome(() -> map.entrySet().contains(entry)));
      answers.put("remove " + entry, outcome(() -> map.entrySet().remove(entry)));
    }
    answers.put("keys contain", outcome(() -> map.keySet().contains(null)));
    answers.put("entries contain", outcome(() -> map.entrySet().contains(null)));
    answers.put("keys", answersOfView(map.keySet()));
    answers.put("values", answersOfView(map.values()));
    answers.put("entries", answersOfView(map.entrySet()));
    answers.put("left", map.toString());
    return answers;
  }

  private static Map<String, Object> answersOfView(Collection<?> view) {
    return Map.of(
        "remove", outcome(() -> view.remove(null)),
        "containsAll element", outcome(() -> view.containsAll(Arrays.asList((Object) null))),
        "containsAll", outcome(() -> view.containsAll(null)),
        "removeAll", outcome(() -> view.removeAll(null)),
        "retainAll", outcome(() -> view.retainAll(null)),
        "removeIf", outcome(() -> view.removeIf(null)),
        "characteristics", view.spliterator().characteristics(),
        "estimate", view.spliterator().estimateSize());
  }

  private static String outcome(Supplier<?> query) {
    try {
      return String.valueOf(query.get());
    } catch (NullPointerException e) {
      return "refused";
    }
  }
}
