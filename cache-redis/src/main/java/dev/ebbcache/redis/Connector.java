package dev.ebbcache.redis;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ebbcache.internal.log.LogText;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisURI;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one {@link Link} open, with heartbeats, and replaces it in the background when it is lost.
 * Callers never connect, and get the link without a lock, so they cannot queue behind an attempt.
 *
 * <p>An open link is never used under the lock: an I/O thread that reports a loss needs the lock,
 * and may hold one of Lettuce's own.
 */
final class Connector {
  private static final Logger LOG = LoggerFactory.getLogger(RedisNearCache.class);

  /** How late a heartbeat or an attempt to connect may start. */
  private static final long LONGEST_TICK_NANOS = MILLISECONDS.toNanos(50);

  private static final int MOST_FIRST_HANDSHAKES = 4;

  private final String label;
  private final RedisClient client;
  private final RedisURI uri;
  private final long heartbeatNanos;
  private final LongSupplier ticker;
  private final Link.Listener listener;

  // Written under the lock.
  private volatile @Nullable Link link;
  private volatile @Nullable RedisConnectionException outage;
  private volatile long disconnections;
  private volatile boolean closed;

  // Read and written under the lock.
  private final Backoff backoff = new Backoff();
  private Future<?> attempt = CompletableFuture.completedFuture(null);
  private @Nullable Future<?> ticks;
  private long attempts;
  private long retryAt;

  /** Takes over the client, and shuts it down when closed. */
  Connector(
      @Nullable String name,
      RedisClient client,
      RedisURI uri,
      long heartbeatNanos,
      LongSupplier ticker,
      Link.Listener listener) {
    // Not the URI's own text, which tells of the credentials.
    String address =
        Objects.requireNonNullElse(uri.getSocket(), uri.getHost() + ":" + uri.getPort());
    this.label =
        "Near cache "
            + (name == null ? "" : LogText.quote(name) + " ")
            + "of "
            + LogText.quote(address);
    this.client = client;
    this.uri = uri;
    this.heartbeatNanos = heartbeatNanos;
    this.ticker = ticker;
    this.listener = listener;
  }

  /** Opens the first link on the caller's time, so that a wrong address or password shows early. */
  void start() {
    Link first;
    try {
      first = openFirst();
    } catch (RuntimeException e) {
      close();
      throw describe("cannot connect", e);
    }
    long tick = Math.min(heartbeatNanos, LONGEST_TICK_NANOS);
    synchronized (this) {
      use(first);
      ticks =
          client
              .getResources()
              .eventExecutorGroup()
              .scheduleWithFixedDelay(this::tick, tick, tick, NANOSECONDS);
    }
  }

  /**
   * Lettuce closes a connection whose handshake was refused, and now and then reports that closing
   * in place of the refusal. Another handshake recovers the reason, such as a wrong password.
   */
  private Link openFirst() {
    for (int handshakes = 1; ; handshakes++) {
      try {
        return open().join();
      } catch (RuntimeException e) {
        boolean unexplained = "Connection closed prematurely".equals(rootOf(e).getMessage());
        if (!unexplained || handshakes == MOST_FIRST_HANDSHAKES) {
          throw e;
        }
      }
    }
  }

  /** Returns the open link, or throws at once. */
  Link link() {
    Link current = link;
    if (closed) {
      throw new IllegalStateException(label + " is closed");
    }
    if (current == null || current.isLost()) {
      throw new RedisConnectionException(label + " is not connected, and keeps trying", outage);
    }
    return current;
  }

  boolean isConnected() {
    Link current = link;
    return current != null && !current.isLost();
  }

  long disconnections() {
    return disconnections;
  }

  private void tick() {
    try {
      Link current = link;
      if (current != null) {
        current.beat(heartbeatNanos);
      } else {
        reconnectIfDue();
      }
    } catch (RuntimeException | Error e) {
      retryLater(describe("cannot use its client", e)); // A task that throws is never run again.
    }
  }

  private synchronized void reconnectIfDue() {
    if (link == null && !closed && attempt.isDone() && ticker.getAsLong() - retryAt >= 0) {
      attempt = open().thenAccept(this::adopt).exceptionally(this::attemptFailed);
    }
  }

  private synchronized CompletableFuture<Link> open() {
    long number = ++attempts;
    return client
        .connectAsync(Link.WIRE, uri)
        .toCompletableFuture()
        .thenCompose(connection -> new Link(connection, number, ticker, listener).start());
  }

  private void adopt(Link opened) {
    synchronized (this) {
      if (!closed) {
        use(opened);
        return;
      }
    }
    // The client's shutdown misses a connection that is still being made, and shared threads go on.
    opened.close();
  }

  private synchronized void use(Link opened) {
    if (outage != null) {
      LOG.info("{} is connected again", label);
    }
    long openedAt = ticker.getAsLong();
    outage = null;
    link = opened;
    opened.whenLost(reason -> lost(opened, openedAt, reason));
  }

  private synchronized void lost(Link old, long openedAt, Throwable reason) {
    link = null;
    if (!closed) {
      disconnections++;
      backoff.connectionLasted(ticker.getAsLong() - openedAt);
      retryLater(describe("lost its connection", reason));
      listener.epochEnded(old.epoch());
    }
  }

  private @Nullable Void attemptFailed(Throwable failure) {
    retryLater(describe("cannot connect", failure));
    return null;
  }

  private synchronized void retryLater(RedisConnectionException reason) {
    RedisConnectionException previous = outage;
    outage = reason;
    retryAt = ticker.getAsLong() + backoff.nextNanos();
    if (!closed
        && (previous == null || !Objects.equals(previous.getMessage(), reason.getMessage()))) {
      LOG.warn("{}. Calls fail until it has reconnected.", reason.getMessage());
    }
  }

  private static Throwable rootOf(Throwable failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    return root;
  }

  private RedisConnectionException describe(String event, Throwable failure) {
    Throwable root = rootOf(failure);
    String reason = Objects.requireNonNullElse(root.getMessage(), root.getClass().getName());
    String start = label + " " + event + ": ";
    // Redis repeats the arguments of a command that it does not know, and HELLO's hold the
    // password.
    return reason.startsWith("ERR unknown")
        ? new RedisConnectionException(
            start + "the server lacks HELLO or CLIENT TRACKING, which came with Redis 6")
        : new RedisConnectionException(start + LogText.quote(reason), root);
  }

  void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
      link = null;
      if (ticks != null) {
        ticks.cancel(false);
      }
    }
    // Closes the link too. Outside the lock, which the I/O threads may need before they can end.
    client.shutdownAsync().join();
  }
}
