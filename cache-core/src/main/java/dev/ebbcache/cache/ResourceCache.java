package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.Component;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.cleanup.Leak;
import dev.ebbcache.cleanup.LeakTracing;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.cleanup.EmbeddedCleaner;
import dev.ebbcache.internal.cleanup.SharedResource;
import dev.ebbcache.internal.drain.ResourceCacheLane;
import dev.ebbcache.internal.option.Options;
import dev.ebbcache.internal.resource.ResourceLoads;
import dev.ebbcache.internal.resource.ResourceTable;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A cache of values that must be closed. Each is closed exactly once, after it has left the cache
 * and its last {@link Lease} has been returned, so nobody is handed a closed value.
 *
 * <pre>{@code
 * ResourceCache<Path, Index> indexes = ResourceCache.builder().maximumSize(64).build(Index::open);
 *
 * try (Lease<Index> lease = indexes.acquire(path)) {
 *   lease.get().search(query);
 * }
 * }</pre>
 *
 * <p>This is not a pool: all leases on a key share one value, and a lease does not keep its value
 * in the cache. Values are held strongly, since a cleared one could not be closed.
 *
 * <p>A value is closed by the thread that returns its last lease or invalidates it, or by one of
 * the {@link Drainer}'s workers if it is idle when it is evicted or expires. What its {@code close}
 * throws is logged and counted, and never reaches a caller. If the cache is dropped unclosed, its
 * values are closed after it has been collected, unless one of them refers to it.
 *
 * <p>A cache is safe for use by many threads. Opening a value <i>happens-before</i> each lease on
 * it, and the return of each lease <i>happens-before</i> its closing. Keys compare with {@code
 * equals}. Every method refuses a null argument with {@link NullPointerException}.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public final class ResourceCache<K, V extends AutoCloseable> implements Component, AutoCloseable {
  private final @Nullable String name;
  private final ResourceCacheLane lane;
  private final EmbeddedCleaner values;
  private final EmbeddedCleaner leases;
  private final ResourceTable<K, V> table;
  private final ResourceLoads<K, V> loads;
  private volatile Runnable unpublish = () -> {};

  private ResourceCache(Builder builder, Opener<? super K, ? extends V> opener) {
    ResourceCleaner.Builder leaks = ResourceCleaner.builder().leakTracing(builder.leakTracing);
    if (builder.leakListener != null) {
      leaks.leakListener(builder.leakListener);
    }
    name = builder.name;
    lane = ResourceCacheLane.open(builder.drainer, "resource cache", name);
    values = EmbeddedCleaner.build(ResourceCleaner.builder().reportLeaks(false), lane, List.of());
    leases = EmbeddedCleaner.build(leaks, lane, List.of(ResourceCache.class, Lease.class));
    table = new ResourceTable<>(builder.policy(), builder.expires(), lane);
    loads = new ResourceLoads<>(table, values, lane, opener::open);
  }

  /**
   * Returns a builder with every option at its default.
   *
   * @return a new builder
   */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Leases the key's value, and opens it on this thread if it is not cached.
   *
   * <p>One thread opens a key at a time, outside every lock. The others wait for it, and an
   * interrupt does not end that wait. A failure is not cached, and reaches the waiters too; if it
   * is unchecked, it is thrown as it is. An opener may acquire other keys. If evicted values are
   * queueing up to be closed, opening first waits for up to 100 ms. If the opening thread is
   * interrupted, the waiters open the key themselves.
   *
   * <p>An earlier value of the key that is no longer leased is closed first: on this thread, or by
   * another, which is awaited for up to five seconds. One that is still leased stays open.
   *
   * @param key the key
   * @return a new lease, which the caller must close
   * @throws java.util.concurrent.CompletionException around a checked exception of the opener
   * @throws NullPointerException if the opener returned null
   * @throws IllegalStateException if this cache is closed, or if openers wait for each other's keys
   */
  public Lease<V> acquire(K key) {
    SharedResource<V> value = loads.hold(requireNonNull(key, "key"));
    try {
      return new Lease<>(leases, value);
    } catch (RuntimeException | Error e) {
      value.release();
      throw e;
    }
  }

  /**
   * Removes the key's value, and closes it on this thread unless it is leased. It waits for no
   * lease and no opener: a value that is being opened goes to its own caller only, and is closed
   * when that lease is returned.
   *
   * @param key the key
   */
  public void invalidate(K key) {
    loads.invalidate(requireNonNull(key, "key"));
  }

  /** Invalidates every key, as {@link #invalidate} does. All are removed before any is closed. */
  public void invalidateAll() {
    loads.invalidateAll();
  }

  /**
   * Returns the number of cached values.
   *
   * @return the number, with those that have expired and not yet left
   */
  public long estimatedSize() {
    return table.estimatedSize();
  }

  /**
   * Evicts, on this thread, what is due to go; the workers then close it. That happens by itself,
   * so this is for tests that advance a {@link Builder#ticker ticker}.
   */
  public void cleanUp() {
    table.cleanUp();
    lane.afterWrite();
  }

  @Override
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  /**
   * Returns the counters as they are now. It takes no lock.
   *
   * @return an immutable snapshot
   */
  public ResourceCacheStats stats() {
    return new ResourceCacheSnapshot(
        loads.hits.sum(),
        loads.misses.get(),
        loads.successes.get(),
        loads.failures.get(),
        loads.loadNanos.get(),
        table.inserted.get(),
        table.estimatedSize(),
        table.invalidated.get(),
        table.expired.get(),
        table.displaced.get(),
        values.outstandingCount(),
        leases.outstandingCount(),
        leases.collectedCount(),
        lane.failedTaskCount());
  }

  /**
   * Refuses further leases, empties the cache, and closes the idle values on this thread. A leased
   * value stays open until its last lease is returned. Values that other threads are closing are
   * awaited for up to five seconds. This works after the drainer has closed, and may be called
   * again.
   */
  @Override
  public void close() {
    loads.close();
    try {
      invalidateAll();
    } finally {
      values.close();
      unpublish.run();
    }
  }

  @Override
  public String toString() {
    return lane.label();
  }

  /**
   * Opens the value for a key.
   *
   * @param <K> the type of the keys
   * @param <V> the type of the values
   */
  @FunctionalInterface
  public interface Opener<K, V> {

    /**
     * Called on the thread of an {@link ResourceCache#acquire acquire}, outside every lock.
     *
     * @param key the key that is not cached
     * @return a new value, never null, which from now on is the cache's to close
     * @throws Exception if it cannot be opened
     */
    V open(K key) throws Exception;
  }

  /**
   * Collects the options of a {@link ResourceCache}. It is not safe for use by several threads. If
   * an option is set twice, the last value holds.
   */
  public static final class Builder {
    /** A quarter of the usual limit on a process's open files. */
    private static final long DEFAULT_MAXIMUM_SIZE = 256;

    private @Nullable String name;
    private Drainer drainer = Drainer.shared();
    private long maximumSize = DEFAULT_MAXIMUM_SIZE;
    private OptionalLong writeNanos = OptionalLong.empty();
    private OptionalLong accessNanos = OptionalLong.empty();
    private LongSupplier ticker = System::nanoTime;
    private LeakTracing leakTracing = LeakTracing.SAMPLED;
    private @Nullable Consumer<? super Leak> leakListener;

    private Builder() {}

    /**
     * Names the cache in logs and meters. By default it has no name, and gets no meters.
     *
     * @param name the name
     * @return this builder
     * @throws IllegalArgumentException if the name is blank
     */
    public Builder name(String name) {
      this.name = Options.name(name);
      return this;
    }

    /**
     * Sets whose threads close evicted values and return forgotten leases. The default is {@link
     * Drainer#shared()}. Once that drainer has closed, the next miss or invalidation does that
     * work.
     *
     * @param drainer the drainer
     * @return this builder
     */
    public Builder drainer(Drainer drainer) {
      this.drainer = Options.notNull("drainer", drainer);
      return this;
    }

    /**
     * Limits the number of cached values; those least likely to be used again go. The default is
     * 256. More can be open: an evicted value stays open while it is leased or waits for a worker.
     *
     * @param maximumSize the limit; zero caches nothing
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public Builder maximumSize(long maximumSize) {
      this.maximumSize = Options.nonNegative("maximumSize", maximumSize);
      return this;
    }

    /**
     * Stops leasing a value this long after it was opened. By default values do not expire. An
     * expired value leaves an idle cache within about two seconds.
     *
     * @param duration the value's lifetime
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public Builder expireAfterWrite(Duration duration) {
      this.writeNanos = OptionalLong.of(Options.nonNegativeNanos("expireAfterWrite", duration));
      return this;
    }

    /**
     * Stops leasing a value this long after it was last acquired. By default values do not expire.
     * An expired value leaves an idle cache within about two seconds.
     *
     * @param duration the time from the start of the latest lease
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public Builder expireAfterAccess(Duration duration) {
      this.accessNanos = OptionalLong.of(Options.nonNegativeNanos("expireAfterAccess", duration));
      return this;
    }

    /**
     * Sets the clock for expiry, which any thread may read. The default is {@link
     * System#nanoTime()}.
     *
     * @param ticker nanoseconds since a fixed origin
     * @return this builder
     */
    public Builder ticker(LongSupplier ticker) {
      this.ticker = Options.notNull("ticker", ticker);
      return this;
    }

    /**
     * Sets which leases record where they were acquired. The default is {@link
     * LeakTracing#SAMPLED}.
     *
     * @param leakTracing the level
     * @return this builder
     */
    public Builder leakTracing(LeakTracing leakTracing) {
      this.leakTracing = Options.notNull("leakTracing", leakTracing);
      return this;
    }

    /**
     * Sets a listener for every forgotten lease; the log shows only the first from each site. It is
     * called on the drainer's workers, possibly on several at once. What it throws is logged and
     * counted. By default there is none.
     *
     * @param leakListener the listener
     * @return this builder
     */
    public Builder leakListener(Consumer<? super Leak> leakListener) {
      this.leakListener = Options.notNull("leakListener", leakListener);
      return this;
    }

    /**
     * Builds an empty cache.
     *
     * @param <K> the type of the keys
     * @param <V> the type of the values
     * @param opener opens the value for a key
     * @return a new cache
     * @throws IllegalStateException if the drainer is closed
     */
    public <K, V extends AutoCloseable> ResourceCache<K, V> build(
        Opener<? super K, ? extends V> opener) {
      ResourceCache<K, V> cache = new ResourceCache<>(this, Options.notNull("opener", opener));
      cache.unpublish = cache.lane.publish(cache);
      return cache;
    }

    private boolean expires() {
      return writeNanos.isPresent() || accessNanos.isPresent();
    }

    private Caffeine<Object, Object> policy() {
      Caffeine<Object, Object> policy =
          Caffeine.newBuilder().maximumSize(maximumSize).ticker(ticker::getAsLong);
      writeNanos.ifPresent(nanos -> policy.expireAfterWrite(nanos, TimeUnit.NANOSECONDS));
      accessNanos.ifPresent(nanos -> policy.expireAfterAccess(nanos, TimeUnit.NANOSECONDS));
      return policy;
    }
  }

  /** The counters behind {@link ResourceCacheStats}. */
  record ResourceCacheSnapshot(
      long hitCount,
      long missCount,
      long loadSuccessCount,
      long loadFailureCount,
      long totalLoadTime,
      long insertCount,
      long estimatedSize,
      long explicitCount,
      long expiredCount,
      long sizeCount,
      long openCount,
      long activeLeaseCount,
      long leakCount,
      long failedTaskCount)
      implements ResourceCacheStats {

    @Override
    public long removalCount(RemovalCause cause) {
      return switch (cause) {
        case EXPLICIT -> explicitCount;
        case EXPIRED -> expiredCount;
        case SIZE -> sizeCount;
        case REPLACED, COLLECTED, PRESSURE -> 0;
      };
    }
  }
}
