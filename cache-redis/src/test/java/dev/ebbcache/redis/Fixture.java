package dev.ebbcache.redis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.testing.Waiting;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Gives each test a real Redis, a proxy in front of it, and a clock that moves only when told to.
 * So heartbeats, expiry and back-off happen where a test says, and nowhere else.
 */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class Fixture {
  static final Duration STALENESS = Duration.ofSeconds(3);
  static final Duration HEARTBEAT = STALENESS.dividedBy(3);

  static RedisClient client;

  /** Starts just short of overflow, as System.nanoTime may. */
  final AtomicLong clock = new AtomicLong(Long.MAX_VALUE - 1_000);

  private final List<RedisNearCache<?>> caches = new ArrayList<>();
  private StatefulRedisConnection<String, String> connection;
  RedisServer server;
  FaultyProxy proxy;

  /** Another client, which goes around the proxy. */
  RedisCommands<String, String> redis;

  @BeforeAll
  static void startClient() {
    client = RedisClient.create();
  }

  @AfterAll
  static void stopClient() {
    client.shutdown();
  }

  @BeforeEach
  void startServer(@TempDir Path directory) throws IOException {
    server = new RedisServer(directory);
    proxy = new FaultyProxy(server);
    connection = client.connect(server.uri());
    redis = connection.sync();
  }

  @AfterEach
  void stopServer() {
    try {
      caches.forEach(RedisNearCache::close);
      connection.close();
    } finally {
      server.close();
      proxy.close();
    }
  }

  <V> RedisNearCache.Builder<V> builder(RedisURI uri, ValueCodec<V> codec) {
    return RedisNearCache.builder(uri, codec)
        .client(client)
        .heapBudget(HeapBudget.none())
        .maximumStaleness(STALENESS)
        .timeout(Duration.ofMinutes(10))
        .ticker(clock::get);
  }

  RedisNearCache.Builder<String> builder() {
    return builder(proxy.uri(), ValueCodec.utf8());
  }

  <V> RedisNearCache<V> open(RedisNearCache.Builder<V> builder) {
    RedisNearCache<V> cache = builder.build();
    caches.add(cache);
    return cache;
  }

  /** Returns a cache that has a copy of "key", whose value is "old". */
  RedisNearCache<String> openWithOldCopy(RedisNearCache.Builder<String> builder) {
    redis.set("key", "old");
    RedisNearCache<String> cache = open(builder);
    assertThat(cache.get("key")).isEqualTo("old");
    return cache;
  }

  void advance(Duration duration) {
    clock.addAndGet(duration.toNanos());
  }

  /** Moves the clock, by a heartbeat or more, and waits until that heartbeat is answered. */
  void advanceAndConfirm(RedisNearCache<?> cache, Duration duration) {
    advance(duration);
    Waiting.untilAsserted(
        () -> assertThat(cache.connector.link().confirmedAt()).isEqualTo(clock.get()));
  }

  /** Returns once the cache has applied all that Redis has reported so far. */
  static void catchUp(RedisNearCache<?> cache) {
    cache.delete("barrier");
  }

  void awaitReconnection(RedisNearCache<?> cache) {
    Waiting.untilAsserted(() -> assertThat(cache.connector.disconnections()).isPositive());
    Waiting.untilAsserted(
        () -> {
          if (!cache.isConnected()) {
            advance(HEARTBEAT);
          }
          assertThat(cache.isConnected()).isTrue();
        });
  }

  /** Returns how many GET commands Redis has run. */
  long gets() {
    return redis
        .info("commandstats")
        .lines()
        .filter(line -> line.startsWith("cmdstat_get:"))
        .mapToLong(line -> Long.parseLong(line.replaceAll(".*:calls=(\\d+),.*", "$1")))
        .sum();
  }

  /** Starts the call on a thread of its own, and returns once it waits or is over. */
  static <T> Future<T> begin(Callable<T> call) {
    FutureTask<T> task = new FutureTask<>(call);
    Thread thread = new Thread(task, "caller");
    thread.setDaemon(true);
    thread.start();
    Waiting.untilAsserted(
        () ->
            assertThat(thread.getState())
                .isIn(Thread.State.WAITING, Thread.State.TIMED_WAITING, Thread.State.TERMINATED));
    return task;
  }
}
