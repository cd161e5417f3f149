package dev.ebbcache.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.heap.HeapBudget;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** What a cache's views promise beyond the contract of a map. */
class CacheMapViewsTest {
  private record Key(int id) {}

  private final Key key = new Key(1);
  private final Key twin = new Key(1);
  private final SoftCache<Key, String> cache =
      SoftCache.builder().heapBudget(HeapBudget.none()).weakIdentityKeys().build();
  private final Map<Key, String> map = cache.asMap();

  @Test
  void removeAllComparesKeysAsTheCacheDoes() {
    cache.put(key, "one");

    assertThat(map.keySet().removeAll(List.of(twin, twin))).isFalse();
    assertThat(map.keySet().removeAll(List.of(twin, key))).isTrue();
    assertThat(map).isEmpty();
  }

  @Test
  void weakKeysAreHashedAndComparedByIdentity() {
    cache.put(key, "one");
    Map.Entry<Key, String> entry = map.entrySet().iterator().next();

    assertThat(map.keySet().hashCode()).isEqualTo(System.identityHashCode(key));
    assertThat(entry.hashCode()).isEqualTo(System.identityHashCode(key) ^ "one".hashCode());
    assertThat(entry).isEqualTo(Map.entry(key, "one")).isNotEqualTo(Map.entry(twin, "one"));
  }

  @Test
  void askingTheViewsCountsNoLookup() {
    cache.put(key, "one");
    Set<Map.Entry<Key, String>> entries = map.entrySet();

    boolean present = entries.contains(Map.entry(key, "one"));
    boolean absent = entries.contains(Map.entry(twin, "one"));

    assertThat(present).isTrue();
    assertThat(absent).isFalse();
    assertThat(cache.stats().hitCount()).isZero();
    assertThat(cache.stats().missCount()).isZero();
  }

  @Test
  void nullIsNotAmongTheValues() {
    cache.put(key, "one");

    boolean found = map.values().contains(null);

    assertThat(found).isFalse();
  }

  @Test
  void removeIfSparesAValueWrittenAfterItWasTested() {
    cache.put(key, "one");
    List<String> tested = new ArrayList<>();

    boolean changed =
        map.values()
            .removeIf(
                value -> {
                  tested.add(value);
                  cache.put(key, "two");
                  return true;
                });

    assertThat(tested).containsExactly("one");
    assertThat(changed).isFalse();
    assertThat(map.get(key)).isEqualTo("two");
  }
}
