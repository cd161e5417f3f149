package dev.ebbcache.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.ebbcache.testing.Gate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class SoftCacheBulkLoadTest extends SoftCacheFixture {
  private final SoftCache<String, String> cache = build(builder());
  private final List<Set<String>> calls = Collections.synchronizedList(new ArrayList<>());
  private final Gate gate = new Gate();

  private Map<String, String> doubled(Set<? extends String> keys) {
    calls.add(Set.copyOf(keys));
    Map<String, String> found = new HashMap<>();
    keys.forEach(key -> found.put(key, key.equals("none") ? null : key.repeat(2)));
    found.put("unasked", "extra");
    return found;
  }

  @Test
  void theMissingKeysAreLoadedInOneCall() {
    cache.put("b", "cached");

    assertThat(cache.getAll(List.of("c", "b", "none", "a", "c"), this::doubled))
        .containsExactly(entry("c", "cc"), entry("b", "cached"), entry("a", "aa"));
    assertThat(cache.getAll(List.of("a", "b"), this::doubled)).hasSize(2);
    assertThat(calls).containsExactly(Set.of("a", "c", "none"));
    assertThat(cache.asMap()).containsOnlyKeys("a", "b", "c");
    assertThat(cache.stats().loadSuccessCount()).isEqualTo(1);
  }

  @Test
  void aKeyThatAnotherIsLoadingIsAwaitedAfterTheRest() {
    var single = inThread(() -> cache.get("a", after(gate, "single")));
    gate.awaitEntry();
    var bulk = waitingInThread(() -> cache.getAll(List.of("a", "b"), this::doubled));

    assertThat(cache.getIfPresent("b")).isEqualTo("bb");
    gate.open();
    assertThat(bulk.join()).isEqualTo(Map.of("a", single.join(), "b", "bb"));
    assertThat(calls).containsExactly(Set.of("b"));
  }

  @Test
  void aWriteWinsOverItsOwnKeyOnly() {
    var bulk =
        inThread(
            () ->
                cache.getAll(
                    List.of("a", "b", "c"), after(gate, Map.of("a", "1", "b", "2", "c", "3"))));
    gate.awaitEntry();
    cache.invalidate("a");
    cache.put("b", "fresh");
    gate.open();

    assertThat(bulk.join()).hasSize(3);
    assertThat(cache.asMap()).isEqualTo(Map.of("b", "fresh", "c", "3"));
  }

  @Test
  void aFailureReachesTheWaitersOfEveryKey() {
    var bulk = inThread(() -> cache.getAll(List.of("a", "b"), after(gate, null)));
    gate.awaitEntry();
    var blocked = waitingInThread(() -> cache.get("a", neverCalled()));
    var async = cache.getAsync("b", neverCalled());
    gate.open();

    for (var call : List.of(bulk, blocked, async)) {
      assertThatThrownBy(call::join).hasMessageContaining("returned a null map");
    }
    assertThat(cache.stats().loadFailureCount()).isEqualTo(1);
  }

  @Test
  void aDependentActionMayReadAnotherKeyOfTheSameLoad() {
    var bulk =
        inThread(() -> cache.getAll(List.of("a", "b"), after(gate, Map.of("a", "1", "b", "2"))));
    gate.awaitEntry();
    var dependent =
        cache.getAsync("a", neverCalled()).thenApply(a -> a + cache.get("b", neverCalled()));
    gate.open();

    assertThat(dependent.join()).isEqualTo("12");
    assertThat(bulk.join()).hasSize(2);
  }

  @Test
  void aLoadingCacheUsesLoadAllWhenItIsOverridden() {
    LoadingSoftCache<String, String> loading =
        build(
            builder(),
            new CacheLoader<String, String>() {
              @Override
              public String load(String key) {
                return "single";
              }

              @Override
              public Map<String, String> loadAll(Set<? extends String> keys) {
                return doubled(keys);
              }
            });

    assertThat(loading.getAll(List.of("a", "b"))).isEqualTo(Map.of("a", "aa", "b", "bb"));
  }

  @Test
  void otherwiseItLoadsOneByOneSoKeysMayNeedEachOther() throws Exception {
    AtomicReference<LoadingSoftCache<Integer, Integer>> sums = new AtomicReference<>();
    CacheLoader<Integer, Integer> loader =
        n -> n < 0 ? null : (Integer) (n == 0 ? 0 : n + sums.get().get(n - 1));
    sums.set(build(builder(), loader));

    assertThat(sums.get().getAll(List.of(3, -1, 2))).isEqualTo(Map.of(3, 6, 2, 3));
    assertThat(loader.loadAll(Set.of(3, -1))).isEqualTo(Map.of(3, 6));
  }

  @Test
  void aComputeOnOneKeyHoldsUpNoOtherKeyOfTheLoad() {
    var compute =
        inThread(
            () ->
                cache
                    .asMap()
                    .compute(
                        "a",
                        (key, old) -> {
                          gate.run();
                          return cache.get("b", neverCalled());
                        }));
    gate.awaitEntry();
    var bulk = waitingInThread(() -> cache.getAll(List.of("a", "b"), this::doubled));
    gate.open();

    assertThat(compute.join()).isEqualTo("bb");
    assertThat(bulk.join()).isEqualTo(Map.of("a", "bb", "b", "bb"));
  }

  @Test
  void thoseWhoWaitedForAKeyThatWasLeftOutUseTheirOwnLoaders() {
    var partial = inThread(() -> cache.getAll(List.of("a", "b", "c"), after(gate, Map.of())));
    gate.awaitEntry();
    var single = waitingInThread(() -> cache.get("a", key -> "own"));
    var bulk = waitingInThread(() -> cache.getAll(List.of("b"), this::doubled));
    var async = cache.getAsync("c", key -> CompletableFuture.completedFuture("later"));

    gate.open();

    assertThat(partial.join()).isEmpty();
    assertThat(List.of(single.join(), bulk.join().get("b"), async.join()))
        .containsExactly("own", "bb", "later");
  }

  @Test
  void aBulkLoaderAlsoServesSingleKeys() {
    LoadingSoftCache<String, String> loading =
        build(builder(), CacheLoader.<String, String>bulk(this::doubled));

    assertThat(loading.get("a")).isEqualTo("aa");
    assertThat(loading.get("none")).isNull();
    assertThat(loading.getAll(List.of("a", "b", "c"))).hasSize(3);
    assertThat(calls).containsExactly(Set.of("a"), Set.of("none"), Set.of("b", "c"));
  }
}
