package dev.ebbcache.spring.shop;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.spring.EbbCacheManager;
import dev.ebbcache.testing.Waiting;
import java.io.IOException;
import java.lang.ref.Reference;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringBootVersion;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** A whole Boot application that has only added the dependency. */
class ShopTest {
  private static RunningShop shop;

  private final Catalog catalog = shop.bean(Catalog.class);
  private final Database database = shop.bean(Database.class);

  @BeforeAll
  static void start() {
    shop = new RunningShop();
  }

  @AfterAll
  static void stop() {
    shop.close();
  }

  @Test
  void runsOnTheBootReleaseThatTheBuildMeant() {
    assertThat(SpringBootVersion.getVersion())
        .isEqualTo(System.getProperty("expected.boot.version", SpringBootVersion.getVersion()));
  }

  @Test
  void ebbIsChosenAlthoughBootSeesCaffeine() {
    assertThat(shop.bean(CacheManager.class)).isInstanceOf(EbbCacheManager.class);
  }

  @Test
  void aResultIsCachedUntilEvicted() throws Exception {
    database.answer("book").complete("first");
    assertThat(catalog.title("book")).isEqualTo("first");
    database.answer("book").complete("second");
    assertThat(catalog.title("book")).isEqualTo("first");

    catalog.changed("book");
    assertThat(catalog.title("book")).isEqualTo("second");
  }

  @Test
  void nullIsCachedByEveryKindOfMethod() throws Exception {
    database.answer("none").complete(null);
    for (int i = 0; i < 3; i++) {
      assertThat(catalog.title("none")).isNull();
      assertThat(catalog.price("none")).isNull();
      assertThat(catalog.stock("none").get(PATIENCE.toSeconds(), SECONDS)).isNull();
      assertThat(catalog.review("none").get(PATIENCE.toSeconds(), SECONDS)).isNull();
    }
    assertThat(database.queryCount("none")).isEqualTo(4);
  }

  @Test
  void syncCallersShareOneCall() throws Exception {
    CompletableFuture<String> answer = database.answer("lamp");
    List<FutureTask<String>> calls =
        Stream.generate(() -> new FutureTask<>(() -> catalog.price("lamp"))).limit(4).toList();
    List<Thread> threads = calls.stream().map(Thread::new).toList();
    threads.forEach(Thread::start);
    var waiting = List.of(Thread.State.WAITING, Thread.State.TIMED_WAITING);
    Waiting.until(() -> threads.stream().map(Thread::getState).allMatch(waiting::contains));

    answer.complete("12");
    for (FutureTask<String> call : calls) {
      assertThat(call.get(PATIENCE.toSeconds(), SECONDS)).isEqualTo("12");
    }
    assertThat(database.queryCount("lamp")).isOne();
  }

  @Test
  void aSyncMethodThrowsItsOwnCheckedExceptionAndIsTriedAgain() throws Exception {
    IOException failure = new IOException("down");
    database.answer("desk").completeExceptionally(failure);
    assertThatThrownBy(() -> catalog.price("desk")).isSameAs(failure);

    database.answer("desk").complete("90");
    assertThat(catalog.price("desk")).isEqualTo("90");
  }

  @Test
  void syncFuturesShareOneCallWithoutBlockingAndSurviveACancelledCaller() throws Exception {
    CompletableFuture<String> answer = database.answer("pen");
    catalog.stock("pen").cancel(true);
    CompletableFuture<String> second = catalog.stock("pen");
    assertThat(second).isNotDone();

    answer.complete("7");
    assertThat(second.get(PATIENCE.toSeconds(), SECONDS)).isEqualTo("7");
    assertThat(catalog.stock("pen")).isCompletedWithValue("7");
    assertThat(database.queryCount("pen")).isOne();
  }

  @Test
  void aFutureIsCachedOnceItCompletes() throws Exception {
    CompletableFuture<String> answer = database.answer("mug");
    CompletableFuture<String> first = catalog.review("mug");
    assertThat(first).isNotDone();

    answer.complete("good");
    assertThat(first.get(PATIENCE.toSeconds(), SECONDS)).isEqualTo("good");
    assertThat(catalog.review("mug")).isCompletedWithValue("good");
    assertThat(database.queryCount("mug")).isOne();
  }

  @Test
  void aFailedFutureIsNotCached() throws Exception {
    IOException failure = new IOException("down");
    database.answer("ink").completeExceptionally(failure);
    assertThatThrownBy(() -> catalog.stock("ink").get(PATIENCE.toSeconds(), SECONDS))
        .cause()
        .isSameAs(failure);
    assertThatThrownBy(() -> catalog.review("ink").get(PATIENCE.toSeconds(), SECONDS))
        .cause()
        .isSameAs(failure);

    database.answer("ink").complete("back");
    assertThat(catalog.stock("ink").get(PATIENCE.toSeconds(), SECONDS)).isEqualTo("back");
    assertThat(catalog.review("ink").get(PATIENCE.toSeconds(), SECONDS)).isEqualTo("back");
  }

  @Test
  void anEvictionDuringACallWins() throws Exception {
    CompletableFuture<String> answer = database.answer("cup");
    CompletableFuture<String> overtaken = catalog.stock("cup");
    catalog.changed("cup");
    answer.complete("old");
    assertThat(overtaken.get(PATIENCE.toSeconds(), SECONDS)).isEqualTo("old");

    database.answer("cup").complete("new");
    assertThat(catalog.stock("cup").get(PATIENCE.toSeconds(), SECONDS)).isEqualTo("new");
  }

  @Test
  void applicationPropertiesReachTheCache() {
    Cache few = shop.bean(CacheManager.class).getCache("few");
    for (int i = 0; i < 50; i++) {
      few.put(i, "value");
    }
    SoftCache<?, ?> entries = (SoftCache<?, ?>) few.getNativeCache();
    Waiting.until(() -> entries.estimatedSize() == 3);
  }

  @Test
  void aCacheCreatedAfterStartUpHasMetersWithBootsTags() throws IOException {
    assertThat(shop.actuator("prometheus")).doesNotContain("\"late\"");
    Cache late = shop.bean(CacheManager.class).getCache("late");
    late.put("k", "v");
    late.get("k");
    late.get("k");
    late.get("absent");

    String tags = "cache=\"late\",cache_manager=\"cacheManager\",name=\"late\"";
    assertThat(shop.actuator("prometheus").lines())
        .contains(
            "cache_size{" + tags + "} 1.0",
            "cache_gets_total{" + tags + ",result=\"hit\"} 2.0",
            "cache_gets_total{" + tags + ",result=\"miss\"} 1.0")
        .anyMatch(line -> line.startsWith("ebb_clearances_total{component=\"late\""));
    assertThat(shop.actuator("caches")).contains("\"late\"");
  }

  @Test
  void componentsBuiltByHandHaveMetersToo() throws IOException {
    WeakKeyMap<Object, Object> map = WeakKeyMap.identityKeys().name("sessions").build();
    SoftCache<Object, Object> cache = SoftCache.builder().name("images").build();

    try {
      assertThat(shop.actuator("prometheus"))
          .contains(
              "ebb_clearances_total{component=\"sessions\"",
              "cache_size{cache=\"images\",cache_manager=\"none\",name=\"images\"}");
    } finally {
      Reference.reachabilityFence(map);
      Reference.reachabilityFence(cache);
    }
  }
}
