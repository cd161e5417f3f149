package dev.ebbcache.cache;

import dev.ebbcache.Component;
import dev.ebbcache.RemovalListener;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.internal.heap.Ledger;
import dev.ebbcache.internal.option.CacheSpec;
import dev.ebbcache.internal.option.Options;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.ToIntBiFunction;
import org.jspecify.annotations.NonNull;
import org.jspecify.annotations.NullUnmarked;
import org.jspecify.annotations.Nullable;

/**
 * A cache that uses the memory there is, and gives it back when the application needs it.
 *
 * <p>Values are softly held, so the JVM can take them back at any instant. The hottest are also
 * held strongly, so that a mass clearing costs only the cold tail. Before it comes to that, a
 * {@link HeapBudget} makes the cache shed its coldest entries.
 *
 * <p>Loads follow these rules:
 *
 * <ul>
 *   <li>A key has one load at a time, which runs outside every lock. Other callers wait for it and
 *       get the same outcome. An interrupt does not end their wait, and stays set.
 *   <li>What befalls one caller is that caller's alone. If a load is interrupted or cancelled, or a
 *       bulk load leaves a key out, those who waited for it run their own loaders.
 *   <li>A null result or a failure is not cached.
 *   <li>No lost reply holds a key for good: see {@link Builder#loadTimeout}.
 *   <li>Loads may nest. A cycle, within a thread or across threads, throws {@link
 *       IllegalStateException} naming the keys.
 *   <li>A write or invalidation during a load wins. The load's callers still get its value, but it
 *       is not stored, and later callers do not join it.
 * </ul>
 *
 * <p>All methods are safe to call from any thread, and what a thread did before it stored a value
 * happens-before what another does after reading that value. Null arguments, keys and values are
 * refused with {@link NullPointerException}. A key's {@code hashCode} and {@code equals} must not
 * change while it is stored, or its entry leaks. A cache need not be closed.
 *
 * <p>The interface may be implemented, to mock or decorate a cache. Methods that are added to it
 * later will have defaults.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values; a nullable type says that a load may give null, which is never
 *     stored
 */
public interface SoftCache<K, V extends @Nullable Object> extends Component {

  /**
   * Starts to configure a cache. No option is required.
   *
   * @return a new builder
   */
  static Builder<Object, Object> builder() {
    return new Builder<>();
  }

  /**
   * Starts to configure a cache from a spec in Caffeine's format, such as {@code
   * maximumSize=500,expireAfterWrite=5m}. {@code maximumWeight} is {@link Builder#maximumBytes} and
   * needs a weigher. {@code softValues} and {@code recordStats} always hold.
   *
   * @param spec options, separated by commas
   * @return a new builder
   * @throws IllegalArgumentException naming an option that is malformed or unknown, or {@code
   *     weakValues}
   */
  static Builder<Object, Object> from(String spec) {
    return builder().apply(CacheSpec.parse(spec));
  }

  /**
   * Returns the key's value. It does not wait for a load.
   *
   * @param key the key
   * @return the value, or null if there is none
   */
  @Nullable V getIfPresent(K key);

  /**
   * Returns the key's value with no effect on the statistics, eviction, expiry or refresh.
   *
   * @param key the key
   * @return the value, or null if there is none
   */
  @Nullable V getIfPresentQuietly(K key);

  /**
   * Returns the key's value, loading it on this thread if it is absent and nobody else is loading
   * it. What the loader throws is thrown as it is.
   *
   * @param key the key
   * @param loader gives the value, or null if there is none
   * @return the value, or null if the loader returned null
   * @throws IllegalStateException if the load needs its own key, directly or through others
   * @throws java.util.concurrent.CompletionException if this call waited for a load that failed
   *     with a checked exception
   */
  @NullUnmarked // Whether it can be null depends on the loader, which only the caller knows.
  V get(@NonNull K key, @NonNull Function<? super @NonNull K, ? extends V> loader);

  /**
   * Returns the key's value without waiting for a load. If it is absent and nobody is loading it,
   * the loader is called on this thread, and its result is stored by the thread that completes it.
   * If this call joins work that ends with nothing for it, the loader is called on a worker
   * instead. A cycle is detected only while the loaders' calls are nested in one thread.
   *
   * @param key the key
   * @param loader starts the load; what it throws fails the future
   * @return the value, which is null if the load gave null; cancelling affects no other caller
   */
  CompletableFuture<V> getAsync(
      K key, Function<? super K, ? extends CompletableFuture<? extends V>> loader);

  /**
   * Returns the values that are present.
   *
   * @param keys the keys; repeats are ignored
   * @return an unmodifiable map, in the order of the keys unless they are weak
   */
  Map<K, @NonNull V> getAllPresent(Iterable<? extends K> keys);

  /**
   * Returns the keys' values. Those that are absent and that nobody else is loading are loaded with
   * one call, on this thread. What the loader throws is thrown as it is.
   *
   * @param keys the keys; repeats are ignored
   * @param loader gives the values that it finds; those of keys it was not asked for are ignored
   * @return an unmodifiable map of the keys that have a value, in their order unless they are weak
   * @throws IllegalStateException if the load needs one of its own keys
   */
  Map<K, @NonNull V> getAll(
      Iterable<? extends K> keys,
      Function<? super Set<? extends K>, ? extends Map<? extends K, ? extends V>> loader);

  /**
   * Stores a value. It wins over a load of the key that is under way.
   *
   * @param key the key
   * @param value the value
   */
  void put(K key, @NonNull V value);

  /**
   * Stores each of the entries in turn, as {@link #put} does.
   *
   * @param entries the entries
   */
  void putAll(Map<? extends K, ? extends @NonNull V> entries);

  /**
   * Removes the key's value. It wins over a load of the key that is under way, and does not wait
   * for it.
   *
   * @param key the key
   */
  void invalidate(K key);

  /**
   * Invalidates each of the keys in turn. It does not wait for the removal listener.
   *
   * @param keys the keys
   */
  void invalidateAll(Iterable<? extends K> keys);

  /**
   * Invalidates every key that has a value or is being loaded. It does not wait for the removal
   * listener, and waits for running {@code compute} functions only after the other keys have gone.
   */
  void invalidateAll();

  /**
   * Returns the number of entries, including expired and collected ones that await removal.
   *
   * @return the number of entries, never negative
   */
  long estimatedSize();

  /**
   * Returns the time since the key's value was stored, by the cache's ticker. It counts as no use.
   *
   * @param key the key
   * @return the age, or empty if the key has no value
   * @throws IllegalStateException if the cache keeps no such times, because it has none of {@code
   *     expireAfterWrite}, {@code expireAfter} and {@code refreshAfterWrite}
   */
  Optional<Duration> ageOf(K key);

  /** {@return the bound that the builder or {@link #setMaximum} gave, or {@code Long.MAX_VALUE}} */
  long getMaximum();

  /**
   * Changes the cache's own bound, and evicts on this thread what is over it. It is in bytes if the
   * cache was built with a weigher or {@code maximumBytes}, and otherwise in entries.
   *
   * @param maximum zero or more; {@link Long#MAX_VALUE} for none
   * @throws IllegalArgumentException if it is negative
   */
  void setMaximum(long maximum);

  /**
   * Returns a live view of the cache. Its iterators are weakly consistent and yield no expired or
   * collected entry. Its writes win over loads, as {@link #put} does.
   *
   * <p>{@code compute}, {@code merge} and their kin are atomic and run the function at most once,
   * on the calling thread. Writes and loads of the same key wait for the function; reads and other
   * keys do not. A function that writes or loads its own key gets {@link IllegalStateException}. A
   * value that a function builds on is not reported as evicted or expired, and the result is
   * stored, though a read may miss the key meanwhile.
   *
   * @return the view
   */
  ConcurrentMap<K, @NonNull V> asMap();

  /**
   * Returns the cache's counts. It takes no lock and does not visit the entries.
   *
   * @return an immutable snapshot
   */
  SoftCacheStats stats();

  /**
   * Removes, on this thread, what has expired or is over the limit. The cache does so by itself;
   * this serves tests. To wait for collected entries and the listener, use {@link Drainer#flush}.
   */
  void cleanUp();

  /**
   * Configures a {@link SoftCache}. A builder is not thread-safe; an option's last value counts.
   * Each method throws {@link NullPointerException} for a null argument.
   *
   * @param <K> the most general key type that the options so far allow
   * @param <V> the most general value type that the options so far allow
   */
  final class Builder<K, V> {
    private static final double DEFAULT_PROTECTED_SHARE = 0.5;

    private @Nullable String name;
    private @Nullable Drainer drainer;
    private @Nullable HeapBudget heapBudget;
    private @Nullable Long maximumSize;
    private @Nullable Long maximumBytes;
    private @Nullable ToIntBiFunction<? super K, ? super V> weigher;
    private double protectedShare = DEFAULT_PROTECTED_SHARE;
    private @Nullable Duration expireAfterWrite;
    private @Nullable Duration expireAfterAccess;
    private @Nullable Expiry<? super K, ? super V> expireAfter;
    private @Nullable Duration refreshAfterWrite;
    private @Nullable Duration loadTimeout;
    private @Nullable Duration missCost;
    private int initialCapacity;
    private boolean needsWeigher;
    private boolean weakKeys;
    private @Nullable RemovalListener<? super K, ? super V> listener;
    private @Nullable Executor executor;
    private LongSupplier ticker = System::nanoTime;

    private Builder() {}

    private Builder<K, V> apply(CacheSpec spec) {
      if (spec.weakValues()) {
        throw new IllegalArgumentException(
            "weakValues is not supported: values are soft. Remove it, or use WeakValueMap");
      }
      initialCapacity = spec.initialCapacity() == null ? 0 : spec.initialCapacity();
      maximumSize = spec.maximumSize();
      maximumBytes = spec.maximumWeight();
      needsWeigher = maximumBytes != null; // Or a weight would silently be taken for bytes.
      expireAfterWrite = spec.expireAfterWrite();
      expireAfterAccess = spec.expireAfterAccess();
      refreshAfterWrite = spec.refreshAfterWrite();
      weakKeys = spec.weakKeys();
      return this;
    }

    /**
     * Names the cache, which gives it meters and identifies it in logs. It has no name by default.
     *
     * @param name any text that is not blank
     * @return this builder
     * @throws IllegalArgumentException if the name is blank
     */
    public Builder<K, V> name(String name) {
      this.name = Options.name(name);
      return this;
    }

    /**
     * Sets the drainer that does the cache's background work. The default is {@link
     * Drainer#shared}.
     *
     * @param drainer an open drainer
     * @return this builder
     */
    public Builder<K, V> drainer(Drainer drainer) {
      this.drainer = Options.notNull("drainer", drainer);
      return this;
    }

    /**
     * Sets the budget that makes the cache shed under memory pressure. The default is {@link
     * HeapBudget#shared}; {@link HeapBudget#none} turns shedding off.
     *
     * @param heapBudget the budget
     * @return this builder
     */
    public Builder<K, V> heapBudget(HeapBudget heapBudget) {
      this.heapBudget = Options.notNull("heapBudget", heapBudget);
      return this;
    }

    /**
     * Limits the number of entries. By default only the heap budget does. Concurrent writers can
     * exceed the limit slightly, until eviction has caught up.
     *
     * @param maximumSize zero or more
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     * @throws IllegalStateException if {@link #maximumBytes} or {@link #weigher} was set
     */
    public Builder<K, V> maximumSize(long maximumSize) {
      Options.nonNegative("maximumSize", maximumSize);
      checkOneMeasure("maximumSize", "maximumBytes", maximumBytes);
      checkOneMeasure("maximumSize", "weigher", weigher);
      this.maximumSize = maximumSize;
      return this;
    }

    /**
     * Limits the entries' total bytes. By default only the heap budget does. Without a {@link
     * #weigher} this is an estimate: the cache holds as many entries as fit at the mean size of a
     * sample, which is taken in the background and follows a change with some delay. Concurrent
     * writers can exceed the limit slightly, until eviction has caught up.
     *
     * @param maximumBytes zero or more
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     * @throws IllegalStateException if {@link #maximumSize} was set
     */
    public Builder<K, V> maximumBytes(long maximumBytes) {
      Options.nonNegative("maximumBytes", maximumBytes);
      checkOneMeasure("maximumBytes", "maximumSize", maximumSize);
      this.maximumBytes = maximumBytes;
      needsWeigher = false;
      return this;
    }

    /**
     * Says how many bytes of heap an entry holds. Without one, which is the default, the cache
     * samples its entries. It runs on the thread that stores the value. If it throws, or returns a
     * negative weight, the write fails; zero counts as one.
     *
     * @param weigher gives an entry's bytes
     * @param <K1> the key type that the weigher needs
     * @param <V1> the value type that the weigher needs
     * @return this builder
     * @throws IllegalStateException if {@link #maximumSize} was set
     */
    public <K1 extends K, V1 extends V> Builder<K1, V1> weigher(
        ToIntBiFunction<? super K1, ? super V1> weigher) {
      checkOneMeasure("weigher", "maximumSize", maximumSize);
      Builder<K1, V1> self = narrow();
      self.weigher = Options.notNull("weigher", weigher);
      return self;
    }

    /**
     * Sizes the table for this many entries from the start. By default it starts small and grows.
     *
     * @param initialCapacity zero or more
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public Builder<K, V> initialCapacity(int initialCapacity) {
      this.initialCapacity = (int) Options.nonNegative("initialCapacity", initialCapacity);
      return this;
    }

    /**
     * Says what one miss costs, which the heap budget weighs against the cost of memory. By default
     * it measures the time of loads. Set it where a miss costs money or another system's capacity.
     *
     * @param missCost the time that a hit is worth; zero or more
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     */
    public Builder<K, V> missCost(Duration missCost) {
      this.missCost = Duration.ofNanos(Options.nonNegativeNanos("missCost", missCost));
      return this;
    }

    /**
     * Limits how long a load or refresh may hold its key, by the {@link #ticker}. Then the futures
     * and the threads that wait for it fail with a {@link java.util.concurrent.TimeoutException} as
     * the cause, the next caller loads anew, and a late value is not stored. The loader is not
     * interrupted: a caller whose own thread runs it still gets its result.
     *
     * <p>By default nobody fails. A load on its caller's thread may take any time. Any other frees
     * its key after five minutes, and those who joined it then run their own loaders.
     *
     * @param timeout more than zero
     * @return this builder
     * @throws IllegalArgumentException if it is not positive
     */
    public Builder<K, V> loadTimeout(Duration timeout) {
      loadTimeout = Duration.ofNanos(Options.positiveNanos("loadTimeout", timeout));
      return this;
    }

    /**
     * Sets the share of the cache whose hottest values may be held strongly. The default is 0.5,
     * and 0 gives plain soft values. The heap budget caps protection too, and ends it when memory
     * stays short.
     *
     * @param protectedShare from 0 to 1
     * @return this builder
     * @throws IllegalArgumentException if it is out of range
     */
    public Builder<K, V> protectedShare(double protectedShare) {
      this.protectedShare = Options.share("protectedShare", protectedShare);
      return this;
    }

    /**
     * Removes an entry this long after it was last stored; up to a second sooner if it was stored
     * twice within a second. By default entries do not expire.
     *
     * @param duration zero or more
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     * @throws IllegalStateException if {@link #expireAfter} was set
     */
    public Builder<K, V> expireAfterWrite(Duration duration) {
      long nanos = Options.nonNegativeNanos("expireAfterWrite", duration);
      checkOneExpiry("expireAfterWrite", "expireAfter", expireAfter);
      this.expireAfterWrite = Duration.ofNanos(nanos);
      return this;
    }

    /**
     * As {@link #expireAfterWrite(Duration)}.
     *
     * @param duration zero or more
     * @param unit the duration's unit
     * @return this builder
     */
    public Builder<K, V> expireAfterWrite(long duration, TimeUnit unit) {
      return expireAfterWrite(Duration.ofNanos(Options.notNull("unit", unit).toNanos(duration)));
    }

    /**
     * Removes an entry this long after it was last stored or read; up to a second sooner if it was
     * used twice within a second. By default entries do not expire.
     *
     * @param duration zero or more
     * @return this builder
     * @throws IllegalArgumentException if it is negative
     * @throws IllegalStateException if {@link #expireAfter} was set
     */
    public Builder<K, V> expireAfterAccess(Duration duration) {
      long nanos = Options.nonNegativeNanos("expireAfterAccess", duration);
      checkOneExpiry("expireAfterAccess", "expireAfter", expireAfter);
      this.expireAfterAccess = Duration.ofNanos(nanos);
      return this;
    }

    /**
     * As {@link #expireAfterAccess(Duration)}.
     *
     * @param duration zero or more
     * @param unit the duration's unit
     * @return this builder
     */
    public Builder<K, V> expireAfterAccess(long duration, TimeUnit unit) {
      return expireAfterAccess(Duration.ofNanos(Options.notNull("unit", unit).toNanos(duration)));
    }

    /**
     * Gives each value its own time to live, counted from when it is stored. By default entries do
     * not expire. The function runs on the thread that stores the value. If it throws or returns
     * null, the write fails; a negative duration counts as zero.
     *
     * @param lifetime gives an entry's time to live
     * @param <K1> the key type that the function needs
     * @param <V1> the value type that the function needs
     * @return this builder
     * @throws IllegalStateException if {@link #expireAfterWrite} or {@link #expireAfterAccess} was
     *     set
     */
    public <K1 extends K, V1 extends V> Builder<K1, V1> expireAfter(
        BiFunction<? super K1, ? super V1, Duration> lifetime) {
      return expireAfter(
          new FunctionExpiry<K1, V1>(lifetime, /* onUpdate= */ true, /* onRead= */ false));
    }

    /**
     * Gives each entry a lifetime that an update or a read may change.
     *
     * @param expiry gives the lifetimes
     * @param <K1> the key type that it needs
     * @param <V1> the value type that it needs
     * @return this builder
     * @throws IllegalStateException if {@link #expireAfterWrite} or {@link #expireAfterAccess} was
     *     set
     */
    public <K1 extends K, V1 extends V> Builder<K1, V1> expireAfter(
        Expiry<? super K1, ? super V1> expiry) {
      checkOneExpiry("expireAfter", "expireAfterWrite", expireAfterWrite);
      checkOneExpiry("expireAfter", "expireAfterAccess", expireAfterAccess);
      Builder<K1, V1> self = narrow();
      self.expireAfter = Options.notNull("expireAfter", expiry);
      return self;
    }

    /**
     * Makes a read of a value that is at least this old start a {@linkplain
     * LoadingSoftCache#refresh refresh}, and return the old value. It needs {@link
     * #build(CacheLoader)}. By default values are not refreshed.
     *
     * @param duration more than zero
     * @return this builder
     * @throws IllegalArgumentException if it is not positive
     */
    public Builder<K, V> refreshAfterWrite(Duration duration) {
      refreshAfterWrite = Duration.ofNanos(Options.positiveNanos("refreshAfterWrite", duration));
      return this;
    }

    /**
     * As {@link #refreshAfterWrite(Duration)}.
     *
     * @param duration more than zero
     * @param unit the duration's unit
     * @return this builder
     */
    public Builder<K, V> refreshAfterWrite(long duration, TimeUnit unit) {
      return refreshAfterWrite(Duration.ofNanos(Options.notNull("unit", unit).toNanos(duration)));
    }

    /**
     * Holds keys weakly and compares them with {@code ==}, so that an entry leaves when its key
     * dies. By default keys are held strongly and compared with {@code equals}. A value that
     * reaches its own key keeps it alive for as long as the value stays.
     *
     * @return this builder
     */
    public Builder<K, V> weakIdentityKeys() {
      this.weakKeys = true;
      return this;
    }

    /**
     * Sets a listener that hears of each removal, on the drainer's workers. A value shed for
     * pressure stays soft until then, so it may arrive as null. There is none by default.
     *
     * @param listener the listener
     * @param <K1> the key type that the listener needs
     * @param <V1> the value type that the listener needs
     * @return this builder
     */
    public <K1 extends K, V1 extends V> Builder<K1, V1> removalListener(
        RemovalListener<? super K1, ? super V1> listener) {
      Builder<K1, V1> self = narrow();
      self.listener = Options.notNull("removalListener", listener);
      return self;
    }

    /**
     * Sets where refreshes and the loads of {@link LoadingSoftCache#getAsync(Object)} run. By
     * default they share the drainer's few workers with listeners and cleanup actions, and run on
     * the caller once the drainer is closed. Give loaders that block an executor of their own. If
     * it drops a refresh, the key is not refreshed again until it is written or missed, or the
     * {@link #loadTimeout} has passed. It needs {@link #build(CacheLoader)}.
     *
     * @param executor runs refreshes
     * @return this builder
     */
    public Builder<K, V> executor(Executor executor) {
      this.executor = Options.notNull("executor", executor);
      return this;
    }

    /**
     * Sets the clock for expiry, refresh and time-outs, which tests may want to move. The default
     * is {@link System#nanoTime}. It is read on any thread and under the cache's locks, so it must
     * be quick.
     *
     * @param ticker gives nanoseconds since any fixed moment
     * @return this builder
     */
    public Builder<K, V> ticker(LongSupplier ticker) {
      this.ticker = Options.notNull("ticker", ticker);
      return this;
    }

    /**
     * Builds a cache whose callers bring their own loaders.
     *
     * @param <K1> the type of the keys
     * @param <V1> the type of the values
     * @return a new cache
     * @throws IllegalStateException if {@link #refreshAfterWrite} or {@link #executor} was set, or
     *     if the drainer is closed
     */
    public <K1 extends K, V1 extends @Nullable V> SoftCache<K1, V1> build() {
      if (refreshAfterWrite != null) {
        throw new IllegalStateException(
            "refreshAfterWrite(" + refreshAfterWrite + ") needs a loader: use build(loader)");
      }
      if (executor != null) {
        throw new IllegalStateException(
            "executor only runs refreshes, and needs a loader: use build(loader)");
      }
      return publish(new ManualCache<K1, V1>(options()));
    }

    /**
     * Builds a cache with a loader of its own.
     *
     * @param loader supplies the values
     * @param <K1> the type of the keys
     * @param <V1> the type of the values
     * @return a new cache
     * @throws IllegalStateException if the drainer is closed
     */
    public <K1 extends K, V1 extends @Nullable V> LoadingSoftCache<K1, V1> build(
        CacheLoader<? super K1, V1> loader) {
      Options.notNull("loader", loader);
      return publish(new SelfLoadingCache<K1, V1>(options(), loader));
    }

    /**
     * Builds a cache whose own loader returns futures. Use {@link
     * LoadingSoftCache#getAsync(Object)}; {@code get} and {@code getAll} wait for the futures.
     *
     * @param loader supplies the values
     * @param <K1> the type of the keys
     * @param <V1> the type of the values
     * @return a new cache
     * @throws IllegalStateException if the drainer is closed
     */
    public <K1 extends K, V1 extends @Nullable V> LoadingSoftCache<K1, V1> buildAsync(
        AsyncCacheLoader<? super K1, V1> loader) {
      Options.notNull("loader", loader);
      return publish(new SelfLoadingCache<K1, V1>(loader, options()));
    }

    private static <C extends ManualCache<?, ?>> C publish(C cache) {
      cache.table.lane.publish(cache);
      return cache;
    }

    <K1 extends K, V1 extends V> SoftCacheOptions<K1, V1> options() {
      return options((Ledger) (heapBudget != null ? heapBudget : HeapBudget.shared()));
    }

    <K1 extends K, V1 extends V> SoftCacheOptions<K1, V1> options(Ledger ledger) {
      if (needsWeigher && weigher == null) {
        throw new IllegalStateException(
            "maximumWeight=" + maximumBytes + " needs a weigher; maximumBytes needs none");
      }
      Long maximum = maximumSize != null ? maximumSize : maximumBytes;
      return new SoftCacheOptions<>(
          name,
          drainer != null ? drainer : Drainer.shared(),
          ledger,
          maximum != null ? maximum : Long.MAX_VALUE,
          maximumBytes != null,
          initialCapacity,
          weigher,
          protectedShare,
          expireAfterWrite,
          expireAfterAccess,
          expireAfter,
          refreshAfterWrite,
          loadTimeout,
          missCost,
          weakKeys,
          listener,
          executor,
          ticker);
    }

    @SuppressWarnings("unchecked") // Every option so far accepts the narrower types.
    private <K1 extends K, V1 extends V> Builder<K1, V1> narrow() {
      return (Builder<K1, V1>) this;
    }

    private static void checkOneMeasure(String option, String other, @Nullable Object otherValue) {
      if (otherValue != null) {
        throw Options.conflict(option, other, "a cache counts either entries or bytes");
      }
    }

    private static void checkOneExpiry(String option, String other, @Nullable Object otherValue) {
      if (otherValue != null) {
        throw Options.conflict(option, other, "lifetimes are either fixed or set for each entry");
      }
    }
  }
}
