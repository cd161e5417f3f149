package dev.ebbcache.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.metrics.EbbMetrics;
import dev.ebbcache.testing.Waiting;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisURI;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The cache on a healthy connection. */
class ReadsAndWritesIT extends Fixture {
  @Test
  void theManualsExampleWorks() {
    RedisURI uri = server.uri();
    var registry = new SimpleMeterRegistry();

    ValueCodec<Integer> codec =
        ValueCodec.of(
            number -> number.toString().getBytes(UTF_8),
            bytes -> Integer.valueOf(new String(bytes, UTF_8)));

    try (RedisNearCache<Integer> prices =
        RedisNearCache.builder(uri, codec).name("prices").build()) {
      prices.set("price:tea", 250, Duration.ofHours(1));
      Integer tea = prices.get("price:tea");
      Map<String, Integer> some = prices.getAll(List.of("price:tea", "price:coffee"));
      prices.delete("price:tea");

      new RedisNearCacheMetrics(prices).bindTo(registry);

      assertThat(tea).isEqualTo(250);
      assertThat(some).containsExactly(entry("price:tea", 250));
      assertThat(prices.get("price:tea")).isNull();
      assertThat(registry.getMeters()).hasSize(3);
    }
  }

  @Test
  void repeatedReadsStayInTheJvmWhileHeartbeatsAreAnswered() {
    var cache = openWithOldCopy(builder());
    assertThat(cache.get("absent")).isNull();

    advanceAndConfirm(cache, STALENESS.multipliedBy(10));

    assertThat(cache.get("key")).isEqualTo("old");
    assertThat(cache.get("absent")).isNull();
    assertThat(gets()).isEqualTo(2);
    assertThat(cache.stats().hitCount()).isEqualTo(2);
  }

  @Test
  void anotherClientsChangesInvalidateOnlyTheirKeys() {
    List<String> keys = List.of("", "clé \uD83D\uDD11\r\n", "deleted", "created", "untouched");
    List.of(0, 1, 2, 4).forEach(i -> redis.set(keys.get(i), "old"));
    var cache = open(builder());
    assertThat(cache.getAll(keys)).hasSize(4);

    redis.mset(Map.of(keys.get(0), "new", keys.get(1), "", "created", "new"));
    redis.del("deleted");
    catchUp(cache);

    assertThat(keys.stream().map(cache::get)).containsExactly("new", "", null, "new", "old");
    assertThat(gets()).isEqualTo(5 + 4);
  }

  @Test
  void getAllKeepsTheOrderAndAsksOnlyForWhatItLacks() {
    List<String> keys = IntStream.range(0, 600).mapToObj(i -> "key" + i).toList();
    redis.mset(keys.stream().skip(1).collect(Collectors.toMap(key -> key, key -> key + "!")));
    var cache = open(builder());
    assertThat(cache.getAll(List.of("key7", "key7"))).containsExactly(entry("key7", "key7!"));

    Map<String, String> values = cache.getAll(keys);

    assertThat(values.keySet()).containsExactlyElementsOf(keys.subList(1, 600));
    assertThat(values).allSatisfy((key, value) -> assertThat(value).isEqualTo(key + "!"));
    assertThat(gets()).isEqualTo(600);
  }

  @Test
  void setGivesAndTakesAwayATimeToLive() {
    var cache = open(builder());
    cache.set("key", "value", Duration.ofHours(1));
    assertThat(redis.ttl("key")).isBetween(3_000L, 3_600L);
    cache.set("key", "value");
    assertThat(redis.ttl("key")).isEqualTo(-1);

    cache.set("key", "value", Duration.ofNanos(1));
    Waiting.untilAsserted(() -> assertThat(redis.exists("key")).isZero());
  }

  @Test
  void callersThatMissOneKeyShareOneRequestThoughOneIsInterrupted() throws Exception {
    redis.set("key", "value");
    var cache = open(builder());
    proxy.delay();
    Future<String> first =
        begin(
            () -> {
              Thread.currentThread().interrupt();
              return cache.get("key") + " " + Thread.interrupted();
            });
    proxy.awaitDelayed("value");
    Future<String> second = begin(() -> cache.get("key"));
    proxy.heal();

    assertThat(first.get()).isEqualTo("value true");
    assertThat(second.get()).isEqualTo("value");
    assertThat(gets()).isEqualTo(1);
  }

  @Test
  void anErrorReplyFailsOnlyItsOwnCall() {
    var cache = openWithOldCopy(builder());
    redis.lpush("list", "element");

    assertThatThrownBy(() -> cache.get("list"))
        .isInstanceOf(RedisCommandExecutionException.class)
        .hasMessageContaining("WRONGTYPE");

    assertThat(cache.get("key")).isEqualTo("old");
    assertThat(cache.stats().hitCount()).isEqualTo(1);
  }

  @Test
  void badKeysInGetAllDoNotFailThoseWhoWaitForAGoodOne() throws Exception {
    redis.mset(Map.of("good", "42", "undecodable", "text"));
    redis.lpush("list", "element");
    ValueCodec<Integer> codec =
        ValueCodec.of(number -> new byte[0], bytes -> Integer.valueOf(new String(bytes, UTF_8)));
    var cache = open(builder(proxy.uri(), codec));
    proxy.delay();
    Future<?> all = begin(() -> cache.getAll(List.of("list", "undecodable", "good")));
    proxy.awaitDelayed("42");
    Future<Integer> good = begin(() -> cache.get("good"));
    Future<Integer> bad = begin(() -> cache.get("undecodable"));
    proxy.heal();

    assertThat(good.get()).isEqualTo(42);
    assertThatThrownBy(all::get).hasCauseInstanceOf(RedisCommandExecutionException.class);
    assertThatThrownBy(bad::get).hasCauseInstanceOf(NumberFormatException.class);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.getAll(List.of("\uD83D", "absent")))
        .withMessageContaining("surrogate");
    long before = gets();
    assertThat(cache.get("absent")).isNull();
    assertThat(gets()).isEqualTo(before);
  }

  @Test
  void badInputIsRefusedByName() {
    redis.set("key", "value");
    var cache = open(builder(proxy.uri(), ValueCodec.<String>of(value -> null, bytes -> null)));

    assertThatNullPointerException()
        .isThrownBy(() -> cache.get("key"))
        .withMessageContaining("codec");
    assertThatNullPointerException()
        .isThrownBy(() -> cache.set("key", "new"))
        .withMessageContaining("codec");
    assertThatNullPointerException()
        .isThrownBy(() -> cache.set("key", null))
        .withMessageContaining("value");
    assertThatNullPointerException()
        .isThrownBy(() -> cache.delete(null))
        .withMessageContaining("key");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.get("\uD83D"))
        .withMessageContaining("surrogate");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.set("key", "new", Duration.ZERO))
        .withMessageContaining("timeToLive");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new RedisNearCacheMetrics(cache))
        .withMessageContaining("name");
    assertThat(redis.get("key")).isEqualTo("value");
  }

  @Test
  void maximumSizeLimitsTheCopies() {
    var cache = open(builder().maximumSize(2));
    assertThat(cache.getAll(List.of("a", "b", "c", "d"))).isEmpty();
    Waiting.untilAsserted(() -> assertThat(cache.stats().estimatedSize()).isEqualTo(2));
  }

  @Test
  void metersFollowTheCacheUntilItIsClosed() throws Exception {
    var registry = new SimpleMeterRegistry();
    var earlier = open(builder(server.uri(), ValueCodec.utf8()).name("metered"));
    new RedisNearCacheMetrics(earlier).bindTo(registry);
    try (var metrics = new EbbMetrics()) {
      var cache = openWithOldCopy(builder().name("metered"));
      metrics.bindTo(registry);
      new RedisNearCacheMetrics(cache).bindTo(registry);
      earlier.close();
      var state = registry.get("ebb.redis.connection.state").tag("component", "metered").gauge();
      redis.set("key", "new");
      catchUp(cache);

      assertThat(state.value()).isEqualTo(1);
      assertThat(registry.get("ebb.redis.invalidations").functionCounter().count()).isEqualTo(1);
      assertThat(
              registry
                  .get("cache.gets")
                  .tags("cache", "metered", "result", "miss")
                  .functionCounter()
                  .count())
          .isEqualTo(1);

      proxy.blackhole();
      proxy.drop();
      var disconnections = registry.get("ebb.redis.disconnections").functionCounter();
      Waiting.untilAsserted(() -> assertThat(disconnections.count()).isEqualTo(1));
      assertThat(state.value()).isZero();

      cache.close();
      assertThat(registry.getMeters())
          .noneMatch(meter -> meter.getId().getName().startsWith("ebb.redis"));
    }
  }

  @Test
  void theDashboardShowsEveryMeterOfTheNearCache() throws IOException {
    var registry = new SimpleMeterRegistry();
    new RedisNearCacheMetrics(open(builder().name("shown"))).bindTo(registry);
    String dashboard =
        Files.readString(
            Path.of(
                "../cache-metrics/src/main/resources/dev/ebbcache/metrics/grafana-dashboard.json"));

    assertThat(
            Pattern.compile("ebb_redis_\\w+").matcher(dashboard).results().map(MatchResult::group))
        .isNotEmpty()
        .hasSameElementsAs(
            registry.getMeters().stream()
                .map(
                    meter ->
                        meter.getId().getName().replace('.', '_')
                            + (meter instanceof FunctionCounter ? "_total" : ""))
                .toList());
  }
}
