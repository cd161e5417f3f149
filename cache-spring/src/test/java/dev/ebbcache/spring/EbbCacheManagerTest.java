package dev.ebbcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.Waiting;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueRetrievalException;

class EbbCacheManagerTest {
  private final Drainer drainer = Drainer.builder().build();
  private final EbbCacheManager.Builder builder = EbbCacheManager.builder().drainer(drainer);
  private final Cache cache = builder.build().getCache("things");

  @AfterEach
  void closeDrainer() {
    drainer.close();
  }

  @Test
  void racingCallersGetOneCacheBuiltOnce() {
    AtomicInteger builds = new AtomicInteger();
    EbbCacheManager manager = builder.addCustomizer((name, b) -> builds.incrementAndGet()).build();

    assertThat(IntStream.range(0, 1000).parallel().mapToObj(i -> manager.getCache("n" + i % 10)))
        .map(c -> c == manager.getCache(c.getName()))
        .containsOnly(true);
    assertThat(builds).hasValue(10);
    assertThat(manager.getCacheNames()).hasSize(10);
  }

  @Test
  void givenNamesAreTheOnlyCaches() {
    EbbCacheManager manager = builder.cacheNames(List.of("a", "b")).build();
    assertThat(manager.getCache("c")).isNull();
    assertThat(manager.getCacheNames()).containsExactlyInAnyOrder("a", "b");
  }

  @Test
  void aRemovedCacheIsCreatedAfreshAndItsHoldersKeepTheOldOne() {
    EbbCacheManager manager = builder.build();
    Cache old = manager.getCache("a");
    old.put("k", "v");

    manager.removeCache("a");
    manager.removeCache("unknown");

    assertThat(manager.getCacheNames()).isEmpty();
    assertThat(manager.getCache("a").get("k")).isNull();
    assertThat(old.get("k", String.class)).isEqualTo("v");
  }

  @Test
  void aRemovedCacheWithAGivenNameStaysAway() {
    EbbCacheManager manager = builder.cacheNames(List.of("a")).build();
    manager.removeCache("a");
    assertThat(manager.getCache("a")).isNull();
  }

  @Test
  void aFailedCustomizerLeavesNoCacheBehind() {
    AtomicBoolean broken = new AtomicBoolean(true);
    EbbCacheManager manager =
        builder.addCustomizer((name, b) -> b.maximumSize(broken.get() ? -1 : 1)).build();
    assertThatThrownBy(() -> manager.getCache("a")).hasMessageContaining("maximumSize");
    assertThat(manager.getCacheNames()).isEmpty();

    broken.set(false);
    assertThat(manager.getCache("a").getName()).isEqualTo("a");
  }

  @Test
  void onlyItsEntryKeepsACachedNullAlive() {
    cache.put("k", null);
    cache.put("other", null);
    var placeholder = new WeakReference<>(entries().getIfPresent("k"));
    assertThat(placeholder.refersTo(null)).isFalse();

    cache.evict("k");
    Waiting.collectUntil(() -> placeholder.refersTo(null));
  }

  @Test
  void anInterruptedLoaderLeavesTheThreadInterrupted() {
    assertThatThrownBy(
            () ->
                cache.get(
                    "k",
                    () -> {
                      throw new InterruptedException();
                    }))
        .isInstanceOf(ValueRetrievalException.class);
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void anAsyncLoaderThatThrowsFailsTheFuture() {
    IllegalStateException failure = new IllegalStateException();
    CompletableFuture<Object> result =
        cache.retrieve(
            "k",
            () -> {
              throw failure;
            });
    assertThatThrownBy(result::join).cause().isSameAs(failure);
  }

  @Test
  void aLoaderMayUseTheSameCache() {
    assertThat(cache.get("outer", () -> cache.get("inner", () -> "value"))).isEqualTo("value");
  }

  @Test
  void everyWayToEvictBeatsALoadInFlight() {
    List<Runnable> evictions =
        List.of(
            () -> cache.evict("k"),
            () -> cache.evictIfPresent("k"),
            cache::clear,
            cache::invalidate);
    for (Runnable eviction : evictions) {
      CompletableFuture<String> answer = new CompletableFuture<>();
      CompletableFuture<String> load = cache.retrieve("k", () -> answer);
      eviction.run();
      answer.complete("stale");

      assertThat(load.join()).isEqualTo("stale");
      assertThat(cache.get("k")).isNull();
    }
  }

  @SuppressWarnings("unchecked")
  private SoftCache<Object, Object> entries() {
    return (SoftCache<Object, Object>) cache.getNativeCache();
  }
}
