package dev.ebbcache.redis;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cache.SoftCacheStats;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.internal.option.Options;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.protocol.ProtocolVersion;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Redis strings, with decoded copies kept in a {@link SoftCache} until Redis reports a change. It
 * needs the primary of a standalone Redis, version 6 or later.
 *
 * <ul>
 *   <li>A read returns what Redis held at some moment no more than {@link Builder#maximumStaleness}
 *       before the call began, or throws. A change that Redis does not report, such as {@code
 *       SWAPDB}, is bounded by {@link Builder#maximumLifetime} instead.
 *   <li>A read that begins after this object's {@code set} or {@code delete} has returned sees that
 *       write or a later one.
 *   <li>A copy does not outlive the time to live that its key had when it was read.
 * </ul>
 *
 * <p>Reads and writes throw Lettuce's {@link io.lettuce.core.RedisException} if Redis refuses the
 * command or does not answer in time; a write may then have happened or not. While there is no
 * connection they throw {@link io.lettuce.core.RedisConnectionException} at once, and the cache
 * reconnects in the background. An interrupt does not end a wait, and stays set.
 *
 * <p>All methods are safe to call from any thread but Lettuce's own. Null arguments are refused
 * with {@link NullPointerException}, and a key that UTF-8 cannot encode with {@link
 * IllegalArgumentException}. The cache must be closed.
 *
 * @param <V> the type of the values
 */
public final class RedisNearCache<V> implements AutoCloseable {
  /** A heartbeat may then take up to half the bound to be answered before hits are lost. */
  private static final int HEARTBEATS_PER_BOUND = 3;

  final @Nullable String name;
  final Copies<V> copies;
  final Connector connector;
  final CompletableFuture<Boolean> closed = new CompletableFuture<>();

  private final RemoteValues<V> remote;
  private final Function<String, Copy<V>> loader;
  private final LongSupplier ticker;
  private final long maximumStalenessNanos;

  private RedisNearCache(Builder<V> builder) {
    name = builder.name;
    ticker = builder.ticker;
    maximumStalenessNanos = builder.maximumStalenessNanos;
    SoftCache<String, Copy<V>> local = builder.newLocalCache();
    RedisURI uri = RedisURI.builder(builder.uri).withTimeout(builder.timeout).build();
    RedisClient client = builder.newClient();
    copies = new Copies<>(local, client.getResources().eventExecutorGroup());
    connector =
        new Connector(
            name, client, uri, maximumStalenessNanos / HEARTBEATS_PER_BOUND, ticker, copies);
    remote = new RemoteValues<>(connector, builder.codec, ticker, builder.maximumLifetimeNanos);
    loader = remote::read;
  }

  /**
   * Starts to configure a near cache. No option is required.
   *
   * @param uri the server, with its credentials, database and TLS mode
   * @param codec converts the values; keys are always UTF-8
   * @param <V> the type of the values
   * @return a new builder
   * @throws IllegalArgumentException if the URI names Sentinels, several hosts or none
   */
  public static <V> Builder<V> builder(RedisURI uri, ValueCodec<V> codec) {
    return new Builder<>(Options.notNull("uri", uri), Options.notNull("codec", codec));
  }

  /**
   * Returns the key's value, from this JVM if it has a copy. That Redis lacks a key is cached too.
   * Callers that miss the same key share one request.
   *
   * @param key the key
   * @return the value, or null if Redis has none
   */
  public @Nullable V get(String key) {
    return copies.get(Options.notNull("key", key), freshness(), loader).value;
  }

  /**
   * Returns the keys' values, asking Redis in a pipeline for those that have no copy. The result is
   * not a snapshot: each key is read as by {@link #get}.
   *
   * @param keys the keys; repeats are ignored
   * @return an unmodifiable map of the keys that have a value, in their order
   */
  public Map<String, V> getAll(Iterable<String> keys) {
    return copies.getAll(Options.notNull("keys", keys), freshness(), remote);
  }

  private Freshness freshness() {
    return Freshness.of(connector.link(), ticker.getAsLong(), maximumStalenessNanos);
  }

  /**
   * Stores a value in Redis, with no time to live. The next read fetches it from there.
   *
   * @param key the key
   * @param value the value
   */
  public void set(String key, V value) {
    Options.notNull("value", value);
    write(key, () -> remote.set(key, value));
  }

  /**
   * Stores a value that Redis will expire. The next read fetches it from there.
   *
   * @param key the key
   * @param value the value
   * @param timeToLive more than zero; rounded up to whole milliseconds
   * @throws IllegalArgumentException if the time to live is not positive
   */
  public void set(String key, V value, Duration timeToLive) {
    Options.notNull("value", value);
    long millis = NANOSECONDS.toMillis(Options.positiveNanos("timeToLive", timeToLive) - 1) + 1;
    write(key, () -> remote.set(key, value, millis));
  }

  /**
   * Deletes a key from Redis.
   *
   * @param key the key
   */
  public void delete(String key) {
    write(key, () -> remote.delete(key));
  }

  private void write(String key, Runnable command) {
    Options.notNull("key", key);
    try {
      command.run();
    } finally {
      copies.invalidate(key); // Redis's own report may arrive after the caller's next read.
    }
  }

  /**
   * Tells whether the cache has a connection, for a health check. A connection that has fallen
   * silent counts until it times out.
   *
   * @return false while the cache is reconnecting, and once it is closed
   */
  public boolean isConnected() {
    return connector.isConnected();
  }

  /**
   * Returns the counts of the soft cache that holds the copies. Its loads are the reads of Redis.
   *
   * @return an immutable snapshot
   */
  public SoftCacheStats stats() {
    return copies.stats();
  }

  /**
   * Closes the connection, stops the cache's own threads and drops the copies. Calls that wait for
   * Redis fail, and later reads and writes throw {@link IllegalStateException}. Closing again does
   * nothing.
   */
  @Override
  public void close() {
    try {
      connector.close();
    } finally {
      copies.invalidateAll();
      closed.complete(true);
    }
  }

  /**
   * Configures a {@link RedisNearCache}. A builder is not thread-safe; an option's last value
   * counts. Each method throws {@link NullPointerException} for a null argument.
   *
   * @param <V> the type of the values
   */
  public static final class Builder<V> {
    /** Below this, the heartbeats would be a load of their own. */
    private static final long LEAST_STALENESS_NANOS = MILLISECONDS.toNanos(10);

    private final RedisURI uri;
    private final ValueCodec<V> codec;
    private final SoftCache.Builder<Object, Object> local = SoftCache.builder();
    private @Nullable String name;
    private @Nullable RedisClient shared;
    private long maximumStalenessNanos = SECONDS.toNanos(3);
    private long maximumLifetimeNanos = MINUTES.toNanos(5);
    private Duration timeout = Duration.ofSeconds(5);
    private LongSupplier ticker = System::nanoTime;

    private Builder(RedisURI uri, ValueCodec<V> codec) {
      if (!uri.getSentinels().isEmpty()) {
        throw new IllegalArgumentException(
            "uri must not name Sentinels: a primary that they have replaced can go on answering,"
                + " so staleness would have no bound");
      }
      if (uri.getHost() == null && uri.getSocket() == null) {
        throw new IllegalArgumentException("uri must name a host or a socket");
      }
      // Lettuce reads a list of nodes as the name of one host.
      if (uri.getHost() != null && uri.getHost().contains(",")) {
        throw new IllegalArgumentException("uri must name one host: Cluster is not supported");
      }
      this.uri = uri;
      this.codec = codec;
      if (!uri.getTimeout().equals(RedisURI.DEFAULT_TIMEOUT_DURATION)) {
        timeout(uri.getTimeout());
      }
    }

    /**
     * Names the cache, which gives it meters and identifies it in logs. It has no name by default.
     *
     * @param name any text that is not blank
     * @return this builder
     * @throws IllegalArgumentException if the name is blank
     * @see RedisNearCacheMetrics
     */
    public Builder<V> name(String name) {
      local.name(name);
      this.name = name;
      return this;
    }

    /**
     * Sets how long after a change a read may still return the old value, if Redis's report is held
     * up. The default is three seconds. The cache sends three heartbeats in this time, and reads go
     * to Redis while none that recent has been answered, so keep it well above the round trip.
     *
     * @param duration ten milliseconds or more
     * @return this builder
     * @throws IllegalArgumentException if it is shorter
     */
    public Builder<V> maximumStaleness(Duration duration) {
      long nanos = Options.positiveNanos("maximumStaleness", duration);
      if (nanos < LEAST_STALENESS_NANOS) {
        throw Options.invalid("maximumStaleness", duration, "be at least 10 ms");
      }
      maximumStalenessNanos = nanos;
      return this;
    }

    /**
     * Sets how long a copy is served at most. It bounds the changes that Redis does not report,
     * such as {@code SWAPDB}. The default is five minutes.
     *
     * @param duration more than zero
     * @return this builder
     * @throws IllegalArgumentException if it is not positive
     */
    public Builder<V> maximumLifetime(Duration duration) {
      maximumLifetimeNanos = Options.positiveNanos("maximumLifetime", duration);
      return this;
    }

    /**
     * Sets how long Redis may take to accept a connection or to answer a command. After that the
     * connection is given up, and the copies with it. The default is five seconds, or the URI's
     * time-out if that is not Lettuce's default of a minute.
     *
     * @param duration more than zero
     * @return this builder
     * @throws IllegalArgumentException if it is not positive
     */
    public Builder<V> timeout(Duration duration) {
      timeout = Duration.ofNanos(Options.positiveNanos("timeout", duration));
      return this;
    }

    /**
     * Uses a client's threads, and its options for TLS, sockets and reauthentication, but no other.
     * The cache still opens a connection of its own, and leaves the client as it is. Close the
     * cache first. By default the cache starts its own threads, with Lettuce's default options.
     *
     * @param client the application's client
     * @return this builder
     */
    public Builder<V> client(RedisClient client) {
      shared = Options.notNull("client", client);
      return this;
    }

    /**
     * Limits the number of copies. By default only the heap budget does.
     *
     * @param maximumSize zero or more
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public Builder<V> maximumSize(long maximumSize) {
      local.maximumSize(maximumSize);
      return this;
    }

    /**
     * Sets the budget that sizes the cache. The default is {@link HeapBudget#shared}.
     *
     * @param heapBudget the budget
     * @return this builder
     */
    public Builder<V> heapBudget(HeapBudget heapBudget) {
      local.heapBudget(heapBudget);
      return this;
    }

    /**
     * Sets the drainer that removes expired and collected copies. The default is {@link
     * Drainer#shared}.
     *
     * @param drainer an open drainer
     * @return this builder
     */
    public Builder<V> drainer(Drainer drainer) {
      local.drainer(drainer);
      return this;
    }

    /** Sets the clock for everything but the time-out, which is Lettuce's. */
    Builder<V> ticker(LongSupplier ticker) {
      this.ticker = ticker;
      return this;
    }

    /**
     * Connects to Redis and builds the cache.
     *
     * @return a new cache, which must be closed
     * @throws io.lettuce.core.RedisConnectionException if the server cannot be reached, refuses the
     *     credentials, is older than Redis 6, or is a replica, a Sentinel or part of a cluster
     * @throws IllegalStateException if the drainer is closed
     */
    public RedisNearCache<V> build() {
      RedisNearCache<V> cache = new RedisNearCache<>(this);
      cache.connector.start();
      return cache;
    }

    private SoftCache<String, Copy<V>> newLocalCache() {
      LongSupplier clock = ticker;
      return local
          .ticker(clock)
          .expireAfter(
              (String key, Copy<V> copy) -> Duration.ofNanos(copy.expiresAt - clock.getAsLong()))
          .build();
    }

    private RedisClient newClient() {
      ClientOptions base = shared == null ? ClientOptions.create() : shared.getOptions();
      RedisClient client =
          shared == null ? RedisClient.create() : RedisClient.create(shared.getResources());
      client.setOptions(
          ClientOptions.builder()
              .sslOptions(base.getSslOptions())
              .socketOptions(base.getSocketOptions())
              .reauthenticateBehavior(base.getReauthenticateBehaviour())
              // Only RESP3 carries reports and replies in one ordered stream.
              .protocolVersion(ProtocolVersion.RESP3)
              // Lettuce's own reconnect would repeat waiting reads before tracking is on again.
              .autoReconnect(false)
              .timeoutOptions(TimeoutOptions.enabled(timeout))
              .build());
      return client;
    }
  }
}
