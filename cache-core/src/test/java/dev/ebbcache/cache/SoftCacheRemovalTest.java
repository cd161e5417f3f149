package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.EXPIRED;
import static dev.ebbcache.RemovalCause.EXPLICIT;
import static dev.ebbcache.RemovalCause.PRESSURE;
import static dev.ebbcache.RemovalCause.REPLACED;
import static dev.ebbcache.RemovalCause.SIZE;
import static dev.ebbcache.testing.Waiting.collectUntil;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.drain.Drainer;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Each value that leaves is reported once, with its true cause. */
class SoftCacheRemovalTest extends SoftCacheFixture {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @Test
  void overwritingAndInvalidatingAreToldApart() {
    SoftCache<String, String> cache = build(builder());
    cache.put("a", "1");
    cache.put("a", "2");
    cache.invalidate("a");
    cache.invalidate("a");

    assertThat(removals())
        .containsExactlyInAnyOrder(
            new Removal("a", "1", REPLACED), new Removal("a", "2", EXPLICIT));
    assertThat(cache.stats().insertCount()).isEqualTo(2);
    assertThat(cache.stats().evictionCount()).isZero();
  }

  @Test
  void storingTheSameInstanceRenewsItAndRemovesNothing() {
    SoftCache<String, List<String>> cache =
        build(
            builder()
                .expireAfterWrite(MINUTE)
                .weigher((String key, List<String> value) -> 10 * value.size()));
    List<String> value = new ArrayList<>(List.of("x"));
    cache.put("a", value);
    advance(Duration.ofSeconds(40));
    value.add("y");
    cache.put("a", value);
    advance(Duration.ofSeconds(40));

    assertThat(cache.getIfPresent("a")).isSameAs(value);
    assertThat(removals()).isEmpty();
    assertThat(cache.stats().insertCount()).isEqualTo(1);
    assertThat(cache.stats().estimatedBytes()).hasValue(20);
  }

  @Test
  void aValueThatIsEvictedWhileAFunctionKeepsItStaysOut() {
    ManualCache<String, String> cache = build(builder());
    cache.put("a", "1");

    cache
        .asMap()
        .compute(
            "a",
            (key, old) -> {
              cache.table.capacity.limit(0, 0);
              cache.table.capacity.limit(10, 0);
              return old;
            });

    assertThat(cache.getIfPresent("a")).isNull();
    assertThat(removals()).containsExactly(new Removal("a", "1", PRESSURE));
  }

  @Test
  void clearedValuesLeaveAnIdleCacheAndTheListenerGetsTheirKeys() {
    ManualCache<Integer, String> cache = build(builder());
    IntStream.range(0, 5_000).forEach(key -> cache.put(key, "value"));

    clearSoftValues(cache);

    assertThat(removals())
        .hasSize(5_000)
        .allMatch(removal -> removal.cause() == COLLECTED && removal.value() == null)
        .extracting(Removal::key)
        .doesNotContainNull()
        .doesNotHaveDuplicates();
    assertThat(cache.asMap()).isEmpty();
    assertThat(cache.stats().collectedValueCount()).isEqualTo(5_000);
    assertThat(cache.table.capacity.counters().collectedWeight()).isEqualTo(5_000);
  }

  @Test
  void aClearedValueIsAbsentAndCollectedWhoeverFindsItFirst() {
    ManualCache<String, String> cache = build(builder());
    cache.putAll(Map.of("put", "1", "invalidated", "2", "loaded", "3"));
    List<Slot<String>> slots = List.copyOf(cache.table.slots());
    clearSoftValuesUnannounced(cache);

    assertThat(cache.getIfPresent("put")).isNull();
    assertThat(cache.asMap().keySet().iterator()).isExhausted();
    assertThat(cache.asMap().entrySet().iterator()).isExhausted();
    assertThat(cache.asMap().put("put", "new")).isNull();
    cache.invalidate("invalidated");
    assertThat(cache.get("loaded", key -> "new")).isEqualTo("new");
    slots.forEach(Slot::unlink);

    assertThat(removals())
        .extracting(Removal::cause)
        .containsExactly(COLLECTED, COLLECTED, COLLECTED);
    assertThat(cache.asMap()).isEqualTo(Map.of("put", "new", "loaded", "new"));
  }

  @Test
  void weakKeysAreComparedByIdentityAndNeverAsked() {
    record Hostile() {
      @Override
      public int hashCode() {
        throw new AssertionError("hashCode");
      }

      @Override
      public boolean equals(Object other) {
        throw new AssertionError("equals");
      }
    }
    LoadingSoftCache<Hostile, String> cache = build(builder().weakIdentityKeys(), key -> "loaded");
    Hostile first = new Hostile();
    Hostile second = new Hostile();
    cache.put(first, "put");

    assertThat(cache.getIfPresent(second)).isNull();
    assertThat(cache.getAll(List.of(first, second, first)).values())
        .containsExactlyInAnyOrder("put", "loaded");
    assertThat(cache.refresh(first).join()).isEqualTo("loaded");
    cache.invalidateAll(List.of(first, second));
    assertThat(cache.estimatedSize()).isZero();
  }

  @Test
  void thousandsOfDeadKeysLeaveAnIdleCache() {
    SoftCache<Object, Integer> cache = build(builder().weakIdentityKeys());
    Object survivor = new Object();
    cache.put(survivor, -1);
    List<Integer> values = IntStream.range(0, 10_000).boxed().toList();
    values.forEach(value -> cache.put(new Object(), value));

    collectUntil(() -> cache.estimatedSize() == 1);

    assertThat(removals())
        .allMatch(removal -> removal.cause() == COLLECTED && removal.key() == null)
        .extracting(removal -> (Integer) removal.value())
        .containsAll(List.of(0, 9_999))
        .hasSameSizeAs(values);
    assertThat(cache.stats().collectedKeyCount()).isEqualTo(10_000);
    assertThat(cache.stats().collectedValueCount()).isZero();
    assertThat(cache.asMap().remove(survivor)).isEqualTo(-1);
  }

  @Test
  void aFailingListenerIsCountedAndStopsNothing() {
    SoftCache<String, String> cache =
        SoftCache.builder()
            .name("fragile")
            .drainer(drainer)
            .removalListener(
                (key, value, cause) -> {
                  throw new IllegalStateException("on purpose");
                })
            .build();
    cache.putAll(Map.of("a", "1", "b", "2"));
    cache.invalidateAll();
    flush();

    assertThat(cache.stats().failedTaskCount()).isEqualTo(2);
    assertThat(log.containing("cache \"fragile\"")).hasSize(2);
  }

  @Test
  void aDroppedCacheIsCollectedWhole() {
    WeakReference<?>[] parts = dropCache();

    collectUntil(() -> Arrays.stream(parts).allMatch(part -> part.refersTo(null)));
  }

  private WeakReference<?>[] dropCache() {
    LoadingSoftCache<Object, Object> cache =
        SoftCache.builder()
            .name("dropped")
            .drainer(drainer)
            .expireAfterWrite(Duration.ofDays(1))
            .build(key -> new Object());
    Object key = new Object();
    cache.put(key, List.of(cache));
    cache.put("other", "value");
    assertThat(cache.get(key)).isNotNull();
    assertThat(cache.stats().protectedCount()).isEqualTo(1);
    return new WeakReference<?>[] {new WeakReference<>(cache), new WeakReference<>(key)};
  }

  @Test
  void onAClosedDrainerWritersDoTheWork() {
    Drainer closing = Drainer.builder().build();
    List<RemovalCause> causes = Collections.synchronizedList(new ArrayList<>());
    SoftCache.Builder<Object, Object> builder =
        SoftCache.builder()
            .drainer(closing)
            .ticker(nanos::get)
            .expireAfterWrite(MINUTE)
            .removalListener((key, value, cause) -> causes.add(cause));
    LoadingSoftCache<String, String> cache = builder.build(key -> "loaded");
    cache.put("cleared", "1");
    closing.close();

    clearSoftValues((ManualCache<?, ?>) cache);
    cache.put("expiring", "2");
    assertThat(causes).containsExactly(COLLECTED);
    advance(MINUTE);
    cache.put("refreshed", "3");
    assertThat(cache.refresh("refreshed")).isCompletedWithValue("loaded");

    assertThat(causes).containsExactly(COLLECTED, EXPIRED, REPLACED);
    assertThat(cache.asMap()).isEqualTo(Map.of("refreshed", "loaded"));
    assertThatIllegalStateException().isThrownBy(builder::build).withMessageContaining("closed");
  }

  /** The fixture's check is the main one: what was stored is present or was heard of, once. */
  @Test
  void racingWritersEvictionExpiryAndClearingLoseNoRemoval() {
    SelfLoadingCache<Integer, int[]> cache =
        build(
            builder()
                .maximumSize(20)
                .expireAfterWrite(Duration.ofNanos(200))
                .refreshAfterWrite(Duration.ofNanos(50)),
            key -> new int[] {key});
    Supplier<Boolean> work =
        () -> {
          for (int i = 0; i < 15_000; i++) {
            int key = ThreadLocalRandom.current().nextInt(40);
            nanos.incrementAndGet();
            switch (ThreadLocalRandom.current().nextInt(10)) {
              case 0 -> cache.put(key, new int[] {key});
              case 1 -> cache.invalidate(key);
              case 2 -> cache.asMap().computeIfPresent(key, (same, old) -> old);
              case 3 ->
                  cache.table.slots().stream()
                      .filter(slot -> slot.key.equals(key))
                      .forEach(Slot::run);
              default -> assertThat(cache.get(key)).containsExactly(key);
            }
          }
          return true;
        };
    List.of(inThread(work), inThread(work), inThread(work)).forEach(CompletableFuture::join);

    assertThat(removals())
        .extracting(Removal::cause)
        .contains(REPLACED, EXPLICIT, EXPIRED, SIZE, COLLECTED);
    List<Object> values = removals().stream().map(Removal::value).filter(v -> v != null).toList();
    assertThat(Set.copyOf(values).size()).as("distinct values").isEqualTo(values.size());
  }
}
