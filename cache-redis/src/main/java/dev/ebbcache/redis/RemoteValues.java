package dev.ebbcache.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.internal.option.Options;
import io.lettuce.core.SetArgs;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Reads and writes values in Redis. The codec runs on the calling thread. */
final class RemoteValues<V> {
  /** Keys in flight for one caller. Heartbeats and other callers wait behind no more than these. */
  private static final int BATCH = 256;

  /** PTTL's answer for a key that never expires. */
  private static final long NO_TTL = -1;

  private final Connector connector;
  private final ValueCodec<V> codec;
  private final LongSupplier ticker;
  private final long maximumLifetimeNanos;

  RemoteValues(
      Connector connector, ValueCodec<V> codec, LongSupplier ticker, long maximumLifetimeNanos) {
    this.connector = connector;
    this.codec = codec;
    this.ticker = ticker;
    this.maximumLifetimeNanos = maximumLifetimeNanos;
  }

  Copy<V> read(String key) {
    checkKey(key);
    return receive(ask(key));
  }

  /**
   * Leaves out a key that fails for a reason of its own, and passes that to {@code onBadKey}.
   * Throws if the connection fails.
   */
  Map<String, Copy<V>> readAll(Set<? extends String> keys, Consumer<RuntimeException> onBadKey) {
    List<String> all = new ArrayList<>();
    for (String key : keys) {
      try {
        checkKey(key);
        all.add(key);
      } catch (IllegalArgumentException e) {
        onBadKey.accept(e);
      }
    }
    Map<String, Copy<V>> copies = new HashMap<>();
    for (int from = 0; from < all.size(); from += BATCH) {
      List<String> batch = all.subList(from, Math.min(from + BATCH, all.size()));
      for (Request request : batch.stream().map(this::ask).toList()) {
        try {
          copies.put(request.key(), receive(request));
        } catch (RuntimeException e) {
          if (request.link().isLost()) {
            throw e;
          }
          onBadKey.accept(e);
        }
      }
    }
    return copies;
  }

  /** Needs no transaction: a change between the two commands is reported like any other. */
  private Request ask(String key) {
    Link link = connector.link();
    long epoch = link.epoch();
    long askedAt = ticker.getAsLong();
    return new Request(
        key,
        link,
        epoch,
        askedAt,
        link.send(redis -> redis.get(key)),
        link.send(redis -> redis.pttl(key)));
  }

  private Copy<V> receive(Request request) {
    byte[] bytes = Link.await(request.bytes());
    long ttlMillis = Link.await(request.ttlMillis());
    V value =
        bytes == null ? null : requireNonNull(codec.decode(bytes), "The codec decoded to null");
    long lifetime = maximumLifetimeNanos;
    if (bytes != null && ttlMillis != NO_TTL) {
      // Negative if the key went between the two commands.
      lifetime = Math.min(lifetime, MILLISECONDS.toNanos(Math.max(0, ttlMillis)));
    }
    return new Copy<>(value, request.epoch(), request.askedAt(), lifetime);
  }

  void set(String key, V value) {
    checkKey(key);
    byte[] bytes = encode(value);
    Link.await(connector.link().send(redis -> redis.set(key, bytes)));
  }

  void set(String key, V value, long ttlMillis) {
    checkKey(key);
    byte[] bytes = encode(value);
    Link.await(
        connector.link().send(redis -> redis.set(key, bytes, SetArgs.Builder.px(ttlMillis))));
  }

  void delete(String key) {
    checkKey(key);
    Link.await(connector.link().send(redis -> redis.del(key)));
  }

  private byte[] encode(V value) {
    return requireNonNull(codec.encode(value), "The codec encoded to null");
  }

  /** Half a surrogate pair is sent as "?", so Redis would report changes under another key. */
  private static void checkKey(String key) {
    if (!UTF_8.newEncoder().canEncode(key)) {
      throw Options.invalid("key", LogText.quote(key), "have no unpaired surrogate");
    }
  }

  private record Request(
      String key,
      Link link,
      long epoch,
      long askedAt,
      CompletableFuture<byte[]> bytes,
      CompletableFuture<Long> ttlMillis) {}
}
