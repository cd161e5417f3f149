package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.EXPIRED;
import static dev.ebbcache.RemovalCause.EXPLICIT;
import static dev.ebbcache.RemovalCause.REPLACED;
import static dev.ebbcache.RemovalCause.SIZE;
import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.flight.Flight;
import dev.ebbcache.testing.Gate;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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

  @ParameterizedTest
  @CsvSource({"true, 1", "true, 2", "false, 1", "false, 2"})
  void aValueThatAFunctionBuildsOnIsNotReportedAsEvicted(boolean expire, int result) {
    ManualCache<String, Integer> cache = build(builder().expireAfterWrite(MINUTE));
    cache.put("a", 1);

    cache.asMap().compute("a", (key, old) -> evictThenGive(cache, expire, result));

    assertThat(cache.getIfPresent("a")).isEqualTo(result);
    assertThat(removals())
        .isEqualTo(result == 1 ? List.of() : List.of(new Removal("a", 1, REPLACED)));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEvictionCountsIfTheFunctionThenFails(boolean expire) {
    ManualCache<String, Integer> cache = build(builder().expireAfterWrite(MINUTE));
    cache.put("a", 1);

    assertThatThrownBy(
            () -> cache.asMap().compute("a", (key, old) -> old / evictThenGive(cache, expire, 0)))
        .isInstanceOf(ArithmeticException.class);

    assertThat(removals()).containsExactly(new Removal("a", 1, expire ? EXPIRED : SIZE));
  }

  private int evictThenGive(SoftCache<?, ?> cache, boolean expire, int result) {
    if (expire) {
      advance(MINUTE.multipliedBy(2));
      cache.cleanUp();
    } else {
      cache.setMaximum(0);
      cache.setMaximum(10);
    }
    return result;
  }

  @Test
  void countsThatAreMergedAmidEvictionAddUp() {
    SoftCache<Integer, Long> cache = build(builder().maximumSize(4));
    Supplier<Boolean> work =
        () -> {
          for (int i = 0; i < 10_000; i++) {
            cache.asMap().merge(ThreadLocalRandom.current().nextInt(12), 1L, Long::sum);
          }
          return true;
        };
    List.of(inThread(work), inThread(work), inThread(work)).forEach(CompletableFuture::join);
    cache.invalidateAll();

    assertThat(
            removals().stream()
                .filter(removal -> removal.cause() != REPLACED)
                .mapToLong(removal -> (Long) removal.value())
                .sum())
        .isEqualTo(30_000);
  }

  /** Paced by its listener, the clearing would outlast the test's patience. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStuckListenerDelaysNoForgetting(boolean byKeys) {
    Gate gate = new Gate();
    SoftCache<Integer, String> cache =
        builder().removalListener((key, value, cause) -> gate.run()).build();
    List<Integer> keys = IntStream.range(0, 20_000).boxed().toList();
    keys.forEach(key -> cache.put(key, "old"));

    Runnable clear = byKeys ? () -> cache.invalidateAll(keys) : cache::invalidateAll;
    CompletableFuture.runAsync(clear, threads).orTimeout(PATIENCE.toSeconds(), SECONDS).join();

    assertThat(cache.getAllPresent(keys)).isEmpty();
    assertThat(cache.stats().removalCount(EXPLICIT)).isEqualTo(keys.size());
    gate.open();
  }

  @Test
  void aRunningFunctionDelaysTheForgettingOfNoOtherKey() {
    Gate gate = new Gate();
    SoftCache<Integer, String> cache = build(builder());
    IntStream.range(0, 100).forEach(key -> cache.put(key, "old"));
    var compute = inThread(() -> cache.asMap().compute(0, (key, old) -> after(gate, "x").apply(0)));
    gate.awaitEntry();

    var clearing =
        waitingInThread(
            () -> {
              cache.invalidateAll();
              return cache.estimatedSize();
            });

    assertThat(cache.asMap()).containsOnlyKeys(0);
    gate.open();
    assertThat(compute.join()).isEqualTo("x");
    assertThat(clearing.join()).isZero();
  }

  @Test
  void aClearLeavesNothingThatHadExpiredOrBeenCollected() {
    ManualCache<String, String> cache =
        build(builder().expireAfter((String key, String value) -> Duration.parse(value)));
    cache.putAll(Map.of("expired", "PT0.001S", "collected", "PT1H", "live", "PT1H"));
    cache.table.find("collected").clear();
    advance(Duration.ofMillis(2)); // Too little for Caffeine's timer wheel to turn.

    cache.invalidateAll();

    assertThat(cache.asMap().size()).isZero();
    assertThat(removals())
        .extracting(Removal::cause)
        .containsExactlyInAnyOrder(EXPIRED, COLLECTED, EXPLICIT);
  }

  /** With a quarter-second wait for each changed key, this would outlast the test's patience. */
  @Test
  void keysThatChangeLeakWithOneWarningAndStallNoWriter() {
    SoftCache<List<Integer>, String> cache =
        SoftCache.builder().drainer(drainer).name("careless").maximumSize(1).build();
    Logger caffeineLog = Logger.getLogger("com.github.benmanes.caffeine.cache.BoundedLocalCache");
    caffeineLog.setFilter(record -> false);
    try {
      Supplier<Boolean> work =
          () -> {
            for (int i = 0; i < 1_000; i++) {
              List<Integer> key = new ArrayList<>(List.of(i));
              cache.put(key, "value");
              key.add(0);
            }
            return true;
          };
      inThread(work).join();
    } finally {
      caffeineLog.setFilter(null);
    }

    assertThat(log.containing("hashCode")).singleElement().asString().contains("careless");
  }

  @Test
  void aClearReportsTheValueOfAKeyThatHasChanged() {
    List<Object> values = new CopyOnWriteArrayList<>();
    SoftCache<List<Integer>, String> cache =
        builder().removalListener((key, value, cause) -> values.add(value)).build();
    List<Integer> key = new ArrayList<>();
    cache.put(key, "value");
    key.add(1);

    cache.invalidateAll();
    flush();

    assertThat(values).containsExactly("value");
    assertThat(cache.estimatedSize()).isZero();
    assertThat(cache.asMap().values().iterator()).isExhausted();
  }

  @Test
  void aSlotThatHasLeftKeepsNoValue() {
    ManualCache<String, String> cache = build(builder());
    cache.putAll(Map.of("replaced", "1", "removed", "2", "evicted", "3"));
    cache.getAllPresent(cache.asMap().keySet());
    flush();
    List<Slot<String>> slots = List.copyOf(cache.table.slots());

    cache.put("replaced", "4");
    cache.invalidate("removed");
    cache.setMaximum(0);

    assertThat(slots).allMatch(slot -> slot.refersTo(null) && !slot.isProtected());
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
            .weigher((key, value) -> 1)
            .drainer(drainer)
            .expireAfterWrite(Duration.ofDays(1))
            .build(key -> new Object());
    Object key = new Object();
    cache.put(key, List.of(cache));
    cache.put("other", "value");
    assertThat(cache.get(key)).isNotNull();
    flush();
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
                      .forEach(
                          slot -> {
                            slot.clear();
                            cache.table.removeCleared(slot);
                          });
              default -> assertThat(cache.get(key)).containsExactly(key);
            }
          }
          return true;
        };
    List.of(inThread(work), inThread(work), inThread(work)).forEach(CompletableFuture::join);
    flush();
    cache.cleanUp();
    assertThat(cache.estimatedSize()).isEqualTo(cache.table.mappingCount());
    // Racing writers leave the expiry order a little off, so an expired entry, which iteration
    // hides, can wait behind a live one. Once all have expired, none is left for the books to miss.
    nanos.addAndGet(Duration.ofMinutes(1).toNanos());

    assertThat(removals())
        .extracting(Removal::cause)
        .contains(REPLACED, EXPLICIT, EXPIRED, SIZE, COLLECTED);
    List<Object> values = removals().stream().map(Removal::value).filter(v -> v != null).toList();
    assertThat(Set.copyOf(values).size()).as("distinct values").isEqualTo(values.size());
  }

  @Test
  void aMergeThatBeginsDuringAClearCarriesNoOldValueAcrossIt() {
    Gate clearing = new Gate();
    Gate merging = new Gate();
    AtomicBoolean armed = new AtomicBoolean();
    Object first =
        new Object() {
          @Override
          public int hashCode() {
            if (armed.getAndSet(false)) {
              clearing.run();
            }
            return 0;
          }

          @Override
          public boolean equals(Object other) {
            return this == other;
          }
        };
    SoftCache<Object, Integer> cache = build(builder());
    cache.putAll(Map.of(first, 0, 1, 0, 2, 0, 3, 100));
    armed.set(true);
    var clear = CompletableFuture.runAsync(cache::invalidateAll, threads);
    clearing.awaitEntry();
    var merge =
        inThread(() -> cache.asMap().compute(3, (key, old) -> after(merging, old + 1).apply(key)));
    merging.awaitEntry();
    cache.setMaximum(0);
    cache.setMaximum(10);

    clearing.open();
    until(() -> clear.isDone() || LockSupport.getBlocker(clearing.awaitEntry()) instanceof Flight);
    merging.open();
    assertThat(merge.join()).isEqualTo(101);
    clear.join();

    assertThat(cache.getIfPresent(3)).isNull();
  }
}
