package dev.ebbcache.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.testing.Waiting;
import io.lettuce.core.RedisException;
import io.lettuce.core.TrackingArgs;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The bounds on what a read may return. */
class StalenessIT extends Fixture {
  private static final Duration INSTANT = Duration.ofNanos(1);

  @Test
  void aDelayedReportLeavesTheOldValueUpToTheBoundAndNoLonger() throws Exception {
    var cache = openWithOldCopy(builder());
    proxy.delay();
    redis.set("key", "new");

    advance(STALENESS);
    assertThat(cache.get("key")).isEqualTo("old");

    advance(INSTANT);
    Future<String> read = begin(() -> cache.get("key"));
    proxy.heal();
    assertThat(read.get()).isEqualTo("new");
  }

  @Test
  void getAllKeepsTheSameBound() throws Exception {
    var cache = openWithOldCopy(builder());
    assertThat(cache.get("created")).isNull();
    proxy.delay();
    redis.mset(Map.of("key", "new", "created", "new"));
    advance(STALENESS.plus(INSTANT));

    Future<Map<String, String>> read = begin(() -> cache.getAll(List.of("key", "created")));
    proxy.heal();

    assertThat(read.get()).containsExactly(entry("key", "new"), entry("created", "new"));
  }

  @Test
  void aBlackholedConnectionFailsAReadRatherThanServeItPastTheBound() throws Exception {
    var cache = openWithOldCopy(builder());
    proxy.blackhole();
    redis.set("key", "new");
    advance(STALENESS.plus(INSTANT));

    Future<String> read = begin(() -> cache.get("key"));
    proxy.drop();

    assertThatThrownBy(read::get).hasCauseInstanceOf(RedisException.class);
  }

  @Test
  void aLateHeartbeatVouchesOnlyForTheTimeWhenItWasSent() throws Exception {
    var cache = openWithOldCopy(builder());
    proxy.delay();
    advance(HEARTBEAT);
    long sentAt = clock.get();
    proxy.awaitDelayed("standalone");
    redis.set("key", "new");
    proxy.awaitDelayed("invalidate");
    advance(STALENESS.plus(INSTANT));
    proxy.deliverUpTo(">2\r\n");
    Waiting.untilAsserted(() -> assertThat(cache.connector.link().confirmedAt()).isEqualTo(sentAt));

    Future<String> read = begin(() -> cache.get("key"));
    proxy.heal();

    assertThat(read.get()).isEqualTo("new");
  }

  @Test
  void aCallerDoesNotSettleForAnOldRequestThatItJoined() throws Exception {
    redis.set("key", "old");
    var cache = open(builder());
    proxy.delay();
    Future<String> early = begin(() -> cache.get("key"));
    proxy.awaitDelayed(":-1");
    redis.set("key", "new");
    advance(STALENESS.plus(INSTANT));

    Future<String> late = begin(() -> cache.get("key"));
    proxy.heal();

    assertThat(early.get()).isEqualTo("old");
    assertThat(late.get()).isEqualTo("new");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aReportThatOvertakesItsReplyLeavesNoCopy(boolean inBulk) throws Exception {
    assertOvertakingLeavesNoCopy(inBulk, "new", cache -> redis.set("key", "new"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFlushThatOvertakesAReplyLeavesNoCopy(boolean inBulk) throws Exception {
    assertOvertakingLeavesNoCopy(inBulk, null, cache -> redis.flushall());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aReplyThatOutlivesItsConnectionLeavesNoCopy(boolean inBulk) throws Exception {
    assertOvertakingLeavesNoCopy(
        inBulk,
        "new",
        cache -> {
          proxy.drop();
          awaitReconnection(cache);
          redis.set("key", "new");
        });
  }

  /** Makes the change while a reader has the old value in hand, and has not yet stored it. */
  private void assertOvertakingLeavesNoCopy(boolean inBulk, String expected, Change change)
      throws Exception {
    var decoding = new CompletableFuture<Void>();
    var resume = new CompletableFuture<Void>();
    ValueCodec<String> slowOnce =
        ValueCodec.of(
            text -> text.getBytes(UTF_8),
            bytes -> {
              if (decoding.complete(null)) {
                resume.join();
              }
              return new String(bytes, UTF_8);
            });
    redis.set("key", "old");
    var cache = open(builder(proxy.uri(), slowOnce));
    Future<String> early =
        begin(() -> inBulk ? cache.getAll(List.of("key")).get("key") : cache.get("key"));
    decoding.get();

    change.make(cache);
    catchUp(cache);
    Future<String> late = begin(() -> cache.get("key"));
    resume.complete(null);

    assertThat(early.get()).isEqualTo("old");
    assertThat(late.get()).isEqualTo(expected);
    assertThat(cache.get("key")).isEqualTo(expected);
  }

  @Test
  void aWriterReadsItsOwnWriteBeforeRedisReportsIt() {
    var cache = openWithOldCopy(builder());
    // Redis then never reports the write, whichever order its version would choose.
    Link.await(
        cache
            .connector
            .link()
            .send(commands -> commands.clientTracking(TrackingArgs.Builder.enabled().noloop())));

    cache.set("key", "new");
    assertThat(cache.get("key")).isEqualTo("new");
    cache.set("key", "newer", Duration.ofHours(1));
    assertThat(cache.get("key")).isEqualTo("newer");
    cache.delete("key");
    assertThat(cache.get("key")).isNull();
  }

  @Test
  void aFlushFreesTheCopiesAndTrackingGoesOn() {
    var cache = openWithOldCopy(builder());
    redis.flushdb();
    Waiting.untilAsserted(() -> assertThat(cache.stats().estimatedSize()).isZero());
    assertThat(cache.get("key")).isNull();

    redis.set("key", "new");
    catchUp(cache);
    assertThat(cache.get("key")).isEqualTo("new");
  }

  @Test
  void aCopyEndsWithItsTimeToLiveCountedFromTheRequest() throws Exception {
    redis.set("key", "value");
    redis.expire("key", Duration.ofHours(1));
    var cache = open(builder().maximumLifetime(Duration.ofDays(1)));
    proxy.delay();
    Future<String> slow = begin(() -> cache.get("key"));
    proxy.awaitDelayed("value");
    advance(Duration.ofMinutes(30));
    proxy.heal();
    assertThat(slow.get()).isEqualTo("value");
    catchUp(cache);

    advanceAndConfirm(cache, Duration.ofMinutes(20));
    assertThat(cache.get("key")).isEqualTo("value");
    assertThat(gets()).isEqualTo(1);

    // Only this JVM's clock has moved, so Redis reports nothing.
    advanceAndConfirm(cache, Duration.ofMinutes(10).plus(INSTANT));
    assertThat(cache.get("key")).isEqualTo("value");
    assertThat(gets()).isEqualTo(2);
  }

  @Test
  void theMaximumLifetimeBoundsASwapOfDatabases() {
    var cache = openWithOldCopy(builder().maximumLifetime(Duration.ofMinutes(1)));
    redis.select(1);
    redis.set("other", "swapped");
    redis.swapdb(0, 1);

    advanceAndConfirm(cache, Duration.ofSeconds(58));
    assertThat(cache.get("key")).isEqualTo("old");

    advanceAndConfirm(cache, Duration.ofSeconds(2).plus(INSTANT));
    assertThat(cache.get("key")).isNull();
  }

  private interface Change {
    void make(RedisNearCache<String> cache) throws Exception;
  }
}
