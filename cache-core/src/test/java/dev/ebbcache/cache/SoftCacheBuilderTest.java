package dev.ebbcache.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.heap.HeapBudget;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class SoftCacheBuilderTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @Test
  void needsNoOptionAndNoTypeWitness() {
    SoftCache<String, Integer> plain = SoftCache.builder().build();
    LoadingSoftCache<String, Integer> loading =
        SoftCache.builder()
            .name("lengths")
            .weigher((String key, Integer value) -> key.length())
            .build(String::length);

    assertThat(plain.get("four", String::length)).isEqualTo(4);
    assertThat(plain.name()).isEmpty();
    assertThat(plain.stats().estimatedBytes()).isEmpty();
    assertThat(loading.get("three")).isEqualTo(5);
    assertThat(loading.name()).contains("lengths");
    assertThat(loading.stats().estimatedBytes()).hasValue(5);
  }

  @Test
  void badValuesAreRefusedAtOnceByName() {
    var builder = SoftCache.builder();
    Duration negative = Duration.ofSeconds(-1);
    Map<String, Runnable> calls =
        Map.of(
            "maximumSize must be zero or positive, but was -1", () -> builder.maximumSize(-1),
            "maximumBytes must be zero or positive, but was -2", () -> builder.maximumBytes(-2),
            "protectedShare must be from 0 to 1, but was NaN",
                () -> builder.protectedShare(Double.NaN),
            "expireAfterWrite must be zero or positive, but was PT-1S",
                () -> builder.expireAfterWrite(negative),
            "expireAfterAccess must be zero or positive, but was PT-1S",
                () -> builder.expireAfterAccess(negative),
            "refreshAfterWrite must be positive, but was PT0S",
                () -> builder.refreshAfterWrite(Duration.ZERO));

    calls.forEach(
        (message, call) ->
            assertThatIllegalArgumentException().isThrownBy(call::run).withMessage(message));
  }

  @Test
  void conflictsAreRefusedInEitherOrder() {
    Map<String, Consumer<SoftCache.Builder<Object, Object>>> options =
        Map.of(
            "maximumSize", builder -> builder.maximumSize(1),
            "maximumBytes", builder -> builder.maximumBytes(1),
            "weigher", builder -> builder.weigher((key, value) -> 1),
            "expireAfter", builder -> builder.expireAfter((key, value) -> MINUTE),
            "expireAfterWrite", builder -> builder.expireAfterWrite(MINUTE),
            "expireAfterAccess", builder -> builder.expireAfterAccess(MINUTE));
    List<List<String>> conflicts =
        List.of(
            List.of("maximumSize", "maximumBytes"),
            List.of("maximumSize", "weigher"),
            List.of("expireAfter", "expireAfterWrite"),
            List.of("expireAfter", "expireAfterAccess"));

    for (List<String> pair : conflicts) {
      for (int first = 0; first < 2; first++) {
        var builder = SoftCache.builder();
        options.get(pair.get(first)).accept(builder);
        String second = pair.get(1 - first);
        assertThatIllegalStateException()
            .isThrownBy(() -> options.get(second).accept(builder))
            .withMessageStartingWith(second + " cannot be combined with " + pair.get(first));
      }
    }
  }

  @Test
  void anOptionThatLacksItsPartnerFailsTheBuild() {
    assertThatIllegalStateException()
        .isThrownBy(() -> SoftCache.from("maximumWeight=9").build())
        .withMessageContaining("maximumWeight=9 needs a weigher");
    assertThatIllegalStateException()
        .isThrownBy(() -> SoftCache.builder().refreshAfterWrite(MINUTE).build())
        .withMessageContaining("needs a loader");
    assertThatIllegalStateException()
        .isThrownBy(() -> SoftCache.builder().executor(Runnable::run).build())
        .withMessageContaining("needs a loader");
  }

  @Test
  void hugeSizesAndDurationsSaturate() {
    Duration forever = Duration.ofSeconds(Long.MAX_VALUE);
    LoadingSoftCache<String, String> fixed =
        SoftCache.builder()
            .maximumSize(Long.MAX_VALUE)
            .expireAfterWrite(forever)
            .expireAfterAccess(forever)
            .refreshAfterWrite(forever)
            .build(key -> key);
    SoftCache<String, String> variable =
        SoftCache.builder()
            .maximumBytes(Long.MAX_VALUE)
            .weigher((key, value) -> Integer.MAX_VALUE)
            .heapBudget(HeapBudget.none())
            .expireAfter((key, value) -> forever)
            .build();

    for (SoftCache<String, String> cache : List.of(fixed, variable)) {
      cache.putAll(Map.of("a", "1", "b", "2"));
      cache.cleanUp();
      assertThat(cache.getAllPresent(List.of("a", "b"))).hasSize(2);
    }
    assertThat(variable.stats().estimatedBytes()).hasValue(2L * Integer.MAX_VALUE);
  }

  @Test
  void nullKeysAndValuesAreRefused() {
    LoadingSoftCache<String, String> cache =
        SoftCache.builder().weakIdentityKeys().build(key -> key);
    List<Runnable> calls =
        List.of(
            () -> cache.get(null),
            () -> cache.getIfPresent(null),
            () -> cache.get("a", null),
            () -> cache.getAll(Arrays.asList("a", null)),
            () -> cache.put(null, "1"),
            () -> cache.put("a", null),
            () -> cache.invalidate(null),
            () -> cache.refresh(null).join(),
            () -> cache.getAsync(null, CompletableFuture::completedFuture).join());

    calls.forEach(call -> assertThatNullPointerException().isThrownBy(call::run));
    assertThat(cache.asMap()).isEmpty();
  }

  @Test
  void aSpecSetsTheOptionsOfTheSameNames() {
    SoftCacheOptions<Object, Object> options =
        SoftCache.from(
                "initialCapacity=8,maximumSize=500,expireAfterWrite=5m,expireAfterAccess=1h,"
                    + "refreshAfterWrite=30s,weakKeys,softValues,recordStats")
            .options();

    assertThat(options.initialCapacity()).isEqualTo(8);
    assertThat(options.maximum()).isEqualTo(500);
    assertThat(options.expireAfterWrite()).hasMinutes(5);
    assertThat(options.expireAfterAccess()).hasHours(1);
    assertThat(options.refreshAfterWrite()).hasSeconds(30);
    assertThat(options.weakKeys()).isTrue();
    assertThatThrownBy(() -> SoftCache.from("weakValues")).hasMessageContaining("WeakValueMap");
    assertThatThrownBy(() -> SoftCache.from("size=1")).hasMessageContaining("size=1");
  }
}
