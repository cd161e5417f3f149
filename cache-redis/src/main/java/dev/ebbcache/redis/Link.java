package dev.ebbcache.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ebbcache.internal.log.LogText;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisCommandTimeoutException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.TrackingArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.async.RedisAsyncCommands;
import io.lettuce.core.api.push.PushMessage;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.GenericMapOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;

/**
 * One connection on which Redis reports changes to the keys that were read through it. It is given
 * up for good as soon as a report may have been missed.
 *
 * <p>Reports and replies share one ordered stream, and each report is applied on the I/O thread
 * before the next message is read. So the answer to a heartbeat proves that every change made
 * before the heartbeat was <em>sent</em> has been applied.
 */
final class Link {
  static final RedisCodec<String, byte[]> WIRE =
      RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE);

  /** Hears what is no longer valid, usually on an I/O thread. */
  interface Listener {
    void keyChanged(String key);

    /** The copies from this epoch and all earlier ones will never be served again. */
    void epochEnded(long epoch);
  }

  private final StatefulRedisConnection<String, byte[]> connection;
  private final LongSupplier ticker;
  private final Listener listener;
  private final AtomicLong epoch;
  private final CompletableFuture<Throwable> loss = new CompletableFuture<>();
  private volatile long confirmedAt;
  private volatile CompletableFuture<?> heartbeat = CompletableFuture.completedFuture(null);

  /** Each link must have a higher {@code number} than the one that it replaces. */
  Link(
      StatefulRedisConnection<String, byte[]> connection,
      long number,
      LongSupplier ticker,
      Listener listener) {
    this.connection = connection;
    this.ticker = ticker;
    this.listener = listener;
    // The low half counts flushes, so a late one on a lost link cannot overtake the next link.
    this.epoch = new AtomicLong(number << Integer.SIZE);
  }

  /** Checks the server and turns tracking on. No key may be read until the result completes. */
  CompletableFuture<Link> start() {
    connection.addListener(this::onPush);
    connection.addListener(
        new RedisConnectionStateListener() {
          @Override
          public void onRedisDisconnected(RedisChannelHandler<?, ?> handler) {
            lose(new RedisConnectionException("The connection was closed"));
          }

          @Override
          public void onRedisExceptionCaught(RedisChannelHandler<?, ?> handler, Throwable cause) {
            lose(cause);
          }
        });
    return loseOnFailure(
        confirm()
            .thenCompose(
                done -> send(redis -> redis.clientTracking(TrackingArgs.Builder.enabled())))
            .thenApply(done -> this));
  }

  /**
   * Numbers the time since Redis last forgot which keys this JVM holds, as it does at a flush and
   * with a connection. Refusing earlier epochs empties a cache of any size in one step.
   */
  long epoch() {
    return epoch.get();
  }

  /** Returns a time up to which every change has been passed to the listener. */
  long confirmedAt() {
    return confirmedAt;
  }

  /** Sends a heartbeat, unless one is under way or the last is younger than the period. */
  void beat(long periodNanos) {
    if (heartbeat.isDone() && ticker.getAsLong() - confirmedAt >= periodNanos) {
      heartbeat = loseOnFailure(confirm());
    }
  }

  /** HELLO and not PING, which a primary goes on answering after a failover has demoted it. */
  private CompletableFuture<Void> confirm() {
    long sentAt = ticker.getAsLong();
    return send(redis ->
            redis.dispatch(
                CommandType.HELLO, new GenericMapOutput<>(WIRE), new CommandArgs<>(WIRE).add(3)))
        .thenAccept(
            server -> {
              expect(server, "mode", "standalone", "Cluster and Sentinel are not supported");
              expect(server, "role", "master", "a replica may lag without limit; use the primary");
              if (!isLost()) { // Or a report ahead of this answer may have gone unapplied.
                confirmedAt = sentAt;
              }
            });
  }

  private static void expect(Map<String, Object> server, String field, String wanted, String why) {
    if (server.get(field) instanceof byte[] bytes) {
      String actual = new String(bytes, UTF_8);
      if (!actual.equals(wanted)) {
        throw new RedisConnectionException(
            "The server's " + field + " is " + LogText.quote(actual) + ": " + why);
      }
    }
  }

  /** Sends a command. Any failure but an error reply, a time-out above all, loses the link. */
  <T> CompletableFuture<T> send(
      Function<RedisAsyncCommands<String, byte[]>, RedisFuture<T>> command) {
    return command
        .apply(connection.async())
        .toCompletableFuture()
        .exceptionallyCompose(failure -> CompletableFuture.failedFuture(explain(failure)));
  }

  /** The first time-out closes the connection under the other commands, and is their cause too. */
  private Throwable explain(Throwable failure) {
    if (failure instanceof RedisCommandExecutionException) {
      return failure;
    }
    lose(failure);
    return loss.join() instanceof RedisCommandTimeoutException timeout ? timeout : failure;
  }

  /**
   * Waits for a reply, which Lettuce's time-out bounds. An interrupt does not end the wait, because
   * other callers may share the outcome.
   */
  static <T> T await(CompletableFuture<T> reply) {
    try {
      return reply.join();
    } catch (CompletionException | CancellationException e) {
      Throwable cause = unwrap(e);
      throw cause instanceof RedisException known
          ? known
          : new RedisConnectionException("The connection was lost before Redis answered", cause);
    }
  }

  private static Throwable unwrap(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? cause : failure;
  }

  private void onPush(PushMessage message) {
    try {
      if (!message.getType().equals("invalidate")) {
        return;
      }
      if (message.getContent(WIRE::decodeKey).get(1) instanceof List<?> keys) {
        keys.forEach(key -> listener.keyChanged((String) key));
      } else {
        listener.epochEnded(epoch.getAndIncrement()); // FLUSHDB and FLUSHALL name no keys.
      }
    } catch (RuntimeException | Error e) {
      lose(e); // Lettuce would only log it, and the next heartbeat would vouch for a stale copy.
    }
  }

  private <T> CompletableFuture<T> loseOnFailure(CompletableFuture<T> step) {
    return step.whenComplete(
        (result, failure) -> {
          if (failure != null) {
            lose(unwrap(failure));
          }
        });
  }

  boolean isLost() {
    return loss.isDone();
  }

  /** Runs the action once, with the reason: at once if the link is lost already. */
  void whenLost(Consumer<Throwable> action) {
    var unused = loss.thenAccept(action);
  }

  void close() {
    lose(new RedisConnectionException("The near cache was closed"));
  }

  /** Closes the connection, which fails the commands that still wait. */
  private void lose(Throwable reason) {
    if (loss.complete(reason) && !isClosed()) {
      var unused = connection.closeAsync();
    }
  }

  /** True after the client's shutdown. Lettuce would log a second close as a warning. */
  private boolean isClosed() {
    return connection instanceof RedisChannelHandler<?, ?> handler && handler.isClosed();
  }
}
