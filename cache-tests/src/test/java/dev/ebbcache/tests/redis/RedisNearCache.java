package dev.ebbcache.tests.redis;

import dev.ebbcache.cache.SoftCache;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TrackingArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.push.PushMessage;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.protocol.ProtocolVersion;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;

/** Decoded Redis strings, kept in this JVM until Redis says that they changed. */
final class RedisNearCache<V> implements AutoCloseable {
  private final SoftCache<String, V> near;
  private final Function<String, V> decoder;
  private final RedisClient client;
  private final Future<?> pings;
  private final ReentrantLock connecting = new ReentrantLock();
  private volatile StatefulRedisConnection<String, String> tracked;
  private volatile Future<?> lastPing = CompletableFuture.completedFuture(null);

  RedisNearCache(
      RedisURI uri, Duration heartbeat, SoftCache<String, V> near, Function<String, V> decoder) {
    this.near = near;
    this.decoder = decoder;
    client = RedisClient.create(uri);
    // Lettuce's own reconnect would send waiting reads before tracking is on again.
    client.setOptions(
        ClientOptions.builder()
            .protocolVersion(ProtocolVersion.RESP3)
            .autoReconnect(false)
            .build());
    client.addListener(
        new RedisConnectionStateListener() {
          @Override
          public void onRedisDisconnected(RedisChannelHandler<?, ?> connection) {
            near.invalidateAll(); // From here on, changes go unreported.
          }
        });
    long period = heartbeat.toMillis();
    pings =
        client
            .getResources()
            .eventExecutorGroup()
            .scheduleWithFixedDelay(this::ping, period, period, TimeUnit.MILLISECONDS);
  }

  /** Returns the key's value, or null if Redis has none. */
  V get(String key) {
    return near.get(key, this::load);
  }

  void set(String key, String text) {
    try {
      redis().set(key, text);
    } finally {
      near.invalidate(key); // Redis's own message may arrive after the caller's next read.
    }
  }

  private V load(String key) {
    String text = redis().get(key);
    return text == null ? null : decoder.apply(text);
  }

  /** Returns a connection on which tracking is on, opening one if the last was lost. */
  private RedisCommands<String, String> redis() {
    connecting.lock();
    try {
      if (tracked == null || !tracked.isOpen()) {
        StatefulRedisConnection<String, String> fresh = client.connect();
        try {
          fresh.addListener(this::onPush);
          fresh.sync().clientTracking(TrackingArgs.Builder.enabled());
        } catch (RuntimeException e) {
          fresh.close();
          throw e;
        }
        if (tracked != null) {
          tracked.close();
        }
        tracked = fresh;
      }
      return tracked.sync();
    } finally {
      connecting.unlock();
    }
  }

  private void onPush(PushMessage message) {
    if (!message.getType().equals("invalidate")) {
      return;
    }
    if (message.getContent(StringCodec.UTF8::decodeKey).get(1) instanceof List<?> keys) {
      keys.forEach(key -> near.invalidate((String) key));
    } else {
      near.invalidateAll(); // FLUSHDB and FLUSHALL name no keys.
    }
  }

  /** A broken network looks like a time without changes, so a silent connection is given up. */
  private void ping() {
    StatefulRedisConnection<String, String> connection = tracked;
    if (connection != null && connection.isOpen()) {
      lastPing = lastPing.isDone() ? connection.async().ping() : connection.closeAsync();
    }
  }

  @Override
  public void close() {
    pings.cancel(false);
    client.shutdown();
  }
}
