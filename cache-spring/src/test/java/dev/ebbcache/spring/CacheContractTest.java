package dev.ebbcache.spring;

import static dev.ebbcache.spring.Contexts.cache;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.cache.SoftCache;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueRetrievalException;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.support.NullValue;

/**
 * What Spring's {@link Cache} promises. Each test also runs on Spring's Caffeine cache, which shows
 * that it asks for what applications really get there.
 */
class CacheContractTest {
  static Stream<Named<Cache>> caches() {
    return Stream.concat(allowingNull(), refusingNull());
  }

  static Stream<Named<Cache>> allowingNull() {
    return caches(true);
  }

  static Stream<Named<Cache>> refusingNull() {
    return caches(false);
  }

  @ParameterizedTest
  @MethodSource("caches")
  void aStoredValueIsSeenByEveryKindOfRead(Cache cache) {
    assertThat(cache.getName()).isEqualTo("things");
    assertThat(cache.get("k")).isNull();
    assertThat(cache.get("k", String.class)).isNull();
    assertThat(cache.retrieve("k")).isNull();

    cache.put("k", "v");

    assertThat(cache.get("k").get()).isEqualTo("v");
    assertThat(cache.get("k", CharSequence.class)).isEqualTo("v");
    assertThat(cache.get("k", (Class<?>) null)).isEqualTo("v");
    assertThat(cache.get("k", () -> "loaded")).isEqualTo("v");
    assertThat(cache.retrieve("k", () -> completedFuture("loaded")).join()).isEqualTo("v");
    assertThatIllegalStateException().isThrownBy(() -> cache.get("k", Integer.class));
  }

  @ParameterizedTest
  @MethodSource("caches")
  void writesSayWhatWasThere(Cache cache) {
    assertThat(cache.putIfAbsent("k", "first")).isNull();
    assertThat(cache.putIfAbsent("k", "second").get()).isEqualTo("first");
    assertThat(cache.evictIfPresent("k")).isTrue();
    assertThat(cache.evictIfPresent("k")).isFalse();

    cache.put("k", "v");
    assertThat(cache.invalidate()).isTrue();
    assertThat(cache.invalidate()).isFalse();
  }

  @ParameterizedTest
  @MethodSource("caches")
  void evictTakesOneKeyAndClearTakesAll(Cache cache) {
    cache.put("k", "v");
    cache.put("other", "v");

    cache.evict("k");
    assertThat(cache.get("k")).isNull();
    assertThat(cache.get("other")).isNotNull();

    cache.clear();
    assertThat(cache.get("other")).isNull();
  }

  @ParameterizedTest
  @MethodSource("caches")
  void callersOfOneKeyShareOneLoad(Cache cache) {
    AtomicInteger loads = new AtomicInteger();
    assertThat(
            Stream.generate(() -> "k")
                .limit(100)
                .parallel()
                .map(key -> cache.get(key, loads::incrementAndGet)))
        .containsOnly(1);

    CompletableFuture<String> answer = new CompletableFuture<>();
    CompletableFuture<String> first = cache.retrieve("later", () -> answer);
    CompletableFuture<String> second = cache.retrieve("later", () -> completedFuture("second"));
    answer.complete("first");
    assertThat(List.of(first.join(), second.join())).containsOnly("first");
  }

  @ParameterizedTest
  @MethodSource("caches")
  void aLoadersFailureIsWrappedAndNotStored(Cache cache) {
    IOException failure = new IOException();
    assertThatThrownBy(
            () ->
                cache.get(
                    "k",
                    () -> {
                      throw failure;
                    }))
        .isInstanceOf(ValueRetrievalException.class)
        .cause()
        .isSameAs(failure);
    assertThat(cache.get("k")).isNull();
  }

  @ParameterizedTest
  @MethodSource("allowingNull")
  void aCachedNullIsNotAMissHoweverItWasStored(Cache cache) {
    cache.put("put", null);
    cache.put("placeholder", NullValue.INSTANCE);
    assertThat(cache.putIfAbsent("absent", null)).isNull();
    assertThat(cache.<Object>get("loaded", () -> null)).isNull();
    assertThat(cache.retrieve("retrieved", () -> completedFuture(null)).join()).isNull();

    for (String key : List.of("put", "placeholder", "absent", "loaded", "retrieved")) {
      assertThat(cache.get(key).get()).as(key).isNull();
      assertThat(cache.get(key, String.class)).isNull();
      assertThat(cache.get(key, () -> "loaded")).isNull();
      assertThat(((ValueWrapper) cache.retrieve(key).join()).get()).isNull();
      assertThat(cache.putIfAbsent(key, "other").get()).isNull();
    }
  }

  @ParameterizedTest
  @MethodSource("refusingNull")
  void aCacheThatAllowsNoNullStoresNone(Cache cache) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.put("k", null))
        .withMessageContainingAll("things", "null");
    assertThatIllegalArgumentException().isThrownBy(() -> cache.putIfAbsent("k", null));
    assertThatThrownBy(() -> cache.get("k", () -> null))
        .hasRootCauseInstanceOf(IllegalArgumentException.class);
    assertThat(cache.retrieve("k", () -> completedFuture(null)).join()).isNull();
    assertThat(cache.get("k")).isNull();

    cache.put("k", "v");
    assertThat((Object) cache.retrieve("k").join()).as("needs no wrapper").isEqualTo("v");
  }

  @Test
  @SuppressWarnings("unchecked")
  void springsPlaceholderInTheNativeCacheReadsAsNull() {
    Cache cache = EbbCacheManager.builder().build().getCache("things");
    ((SoftCache<Object, Object>) cache.getNativeCache()).put("k", NullValue.INSTANCE);
    assertThat(cache.get("k").get()).isNull();
  }

  private static Stream<Named<Cache>> caches(boolean allowNull) {
    EbbCacheManager ebb = EbbCacheManager.builder().allowNullValues(allowNull).build();
    CaffeineCacheManager caffeine = new CaffeineCacheManager();
    caffeine.setAllowNullValues(ebb.isAllowNullValues());
    caffeine.setAsyncCacheMode(true);
    // On the calling thread, so that a load is stored or forgotten by the time its caller returns.
    caffeine.setCaffeine(Caffeine.newBuilder().executor(Runnable::run));
    return Stream.of(
        Named.of("Ebb", ebb.getCache("things")), Named.of("Caffeine", caffeine.getCache("things")));
  }
}
