package dev.ebbcache.tests.redis;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.ebbcache.cache.SoftCache;
import io.lettuce.core.KillArgs;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisException;
import io.lettuce.core.api.sync.RedisCommands;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The recipe of docs/many-jvms.md, with two clients of a real server. */
class RedisNearCacheIT {
  /** A value whose decoding waits, which holds a load open after Redis has answered it. */
  private static final String SLOW = "slow";

  private static final Duration RARELY = Duration.ofHours(1);

  private final SoftCache<String, String> readerEntries = SoftCache.builder().build();
  private final AtomicInteger readerLoads = new AtomicInteger();
  private final CompletableFuture<Void> decoding = new CompletableFuture<>();
  private final CompletableFuture<Void> finishDecoding = new CompletableFuture<>();
  private final ExecutorService background = Executors.newSingleThreadExecutor();
  private RedisServer server;
  private RedisClient operator;
  private RedisNearCache<String> reader;
  private RedisNearCache<String> writer;

  @BeforeEach
  void start(@TempDir Path directory) throws Exception {
    server = new RedisServer(directory);
    operator = RedisClient.create(server.uri());
    reader = new RedisNearCache<>(server.uri(), RARELY, readerEntries, this::decode);
    writer = new RedisNearCache<>(server.uri(), RARELY, SoftCache.builder().build(), text -> text);
    server.start();
  }

  @AfterEach
  void stop() throws Exception {
    finishDecoding.complete(null);
    background.shutdownNow();
    reader.close();
    writer.close();
    operator.shutdown();
    server.kill();
  }

  @Test
  void repeatedReadsStayInTheJvm() {
    writer.set("k", "one");
    for (int i = 0; i < 100; i++) {
      assertThat(reader.get("k")).isEqualTo("one");
    }
    assertThat(redis().info("commandstats")).contains("cmdstat_get:calls=1,");
  }

  @Test
  void aWriteByOneClientInvalidatesOnlyThatKeyInTheOther() {
    String key = "ключ \"with\"\r\nnoise";
    writer.set("other", "kept");
    assertThat(reader.get("other")).isEqualTo("kept");
    assertThat(reader.get(key)).isNull();

    for (int i = 0; i < 3; i++) {
      String value = "value " + i;
      writer.set(key, value);
      eventually(() -> value.equals(reader.get(key)));
    }
    assertThat(readerEntries.getIfPresent("other")).isEqualTo("kept");
  }

  @Test
  void aClientReadsItsOwnWriteAtOnce() {
    for (int i = 0; i < 500; i++) {
      writer.set("k", "value " + i);
      assertThat(writer.get("k")).isEqualTo("value " + i);
    }
  }

  @Test
  void deletionExpiryAndFlushInvalidate() {
    RedisCommands<String, String> redis = redis();
    cache("deleted");
    cache("expired");
    cache("flushed");

    redis.del("deleted");
    redis.pexpire("expired", 1);
    eventually(() -> reader.get("deleted") == null && reader.get("expired") == null);
    assertThat(readerEntries.asMap()).containsOnlyKeys("flushed");

    redis.flushall();
    eventually(() -> reader.get("flushed") == null);
  }

  @Test
  void anInvalidationThatRacesALoadLeavesNothingStale() throws Exception {
    cache("marker");
    Future<String> load = startSlowLoad("k");

    writer.set("k", "new");
    // Messages keep their order: once the marker has gone, the one about k has been handled.
    writer.set("marker", "changed");
    eventually(() -> !readerEntries.asMap().containsKey("marker"));

    finishSlowLoad(load);
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void aReaderThatRacesManyWritesEndsOnTheLast() throws Exception {
    Future<?> writes =
        background.submit(
            () -> {
              for (int i = 1; i <= 2_000; i++) {
                writer.set("k", "value " + i);
              }
            });
    while (!writes.isDone()) {
      reader.get("k");
    }
    writes.get();
    eventually(() -> "value 2000".equals(reader.get("k")));
  }

  @Test
  void aLostConnectionEmptiesTheNearCacheAndTrackingResumes() {
    cache("k");

    redis().clientKill(KillArgs.Builder.typeNormal().skipme());
    eventually(() -> readerEntries.asMap().isEmpty());

    assertTrackingWorks();
  }

  @Test
  void aLoadThatOutlivesItsConnectionIsNotStored() throws Exception {
    RedisCommands<String, String> redis = redis();
    cache("marker");
    Future<String> load = startSlowLoad("k");

    redis.clientKill(KillArgs.Builder.typeNormal().skipme());
    redis.set("k", "new"); // Nobody is told of this write.
    eventually(() -> readerEntries.asMap().isEmpty());

    finishSlowLoad(load);
    assertThat(reader.get("k")).isEqualTo("new");
  }

  @Test
  void aServerRestartEmptiesTheNearCacheAndTrackingResumes() throws Exception {
    cache("k");

    server.kill();
    eventually(() -> readerEntries.asMap().isEmpty());
    assertThatThrownBy(() -> reader.get("k")).isInstanceOf(RedisException.class);
    server.start();

    assertThat(reader.get("k")).isNull();
    assertTrackingWorks();
  }

  @Test
  void aConnectionThatFallsSilentEmptiesTheNearCache() {
    reader.close();
    reader = new RedisNearCache<>(server.uri(), Duration.ofSeconds(1), readerEntries, this::decode);
    RedisCommands<String, String> redis = redis();
    cache("k");
    eventually(() -> redis.info("commandstats").contains("cmdstat_ping:calls=2,"));
    assertThat(readerEntries.asMap()).as("answered pings change nothing").containsKey("k");

    redis.clientPause(RARELY.toMillis());
    eventually(() -> readerEntries.asMap().isEmpty());
  }

  private void assertTrackingWorks() {
    RedisCommands<String, String> redis = redis();
    redis.set("k", "before");
    assertThat(reader.get("k")).isEqualTo("before");
    eventually(() -> reader.get("k").equals(readerEntries.getIfPresent("k")));
    int loads = readerLoads.get();
    assertThat(reader.get("k")).isEqualTo("before");
    assertThat(readerLoads).hasValue(loads);

    redis.set("k", "after");
    eventually(() -> reader.get("k").equals("after"));
  }

  private void cache(String key) {
    writer.set(key, "cached");
    assertThat(reader.get(key)).isEqualTo("cached");
    assertThat(readerEntries.asMap()).containsKey(key);
  }

  private Future<String> startSlowLoad(String key) throws Exception {
    writer.set(key, SLOW);
    Future<String> load = background.submit(() -> reader.get(key));
    decoding.get(1, MINUTES);
    return load;
  }

  private void finishSlowLoad(Future<String> load) throws Exception {
    finishDecoding.complete(null);
    assertThat(load.get(1, MINUTES)).isEqualTo(SLOW);
  }

  private String decode(String text) {
    readerLoads.incrementAndGet();
    if (text.equals(SLOW)) {
      decoding.complete(null);
      finishDecoding.join();
    }
    return text;
  }

  private RedisCommands<String, String> redis() {
    return operator.connect().sync();
  }

  private static void eventually(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(10)).atMost(Duration.ofMinutes(1)).until(condition);
  }
}
