package dev.ebbcache.cache;

import dev.ebbcache.Component;
import dev.ebbcache.RemovalListener;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.internal.option.Options;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.ToIntBiFunction;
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
 *   <li>A null result or a failure is not cached.
 *   <li>Loads may nest. A cycle, within a thread or across threads, throws {@link
 *       IllegalStateException} naming the keys.
 *   <li>A write or invalidation during a load wins. The load's callers still get its value, but it
 *       is not stored, and later callers do not join it.
 * </ul>
 *
 * <p>All methods are safe to call from any thread, and what a thread did before it stored a value
 * happens-before what another does after reading that value. Null arguments, keys and values are
 * refused with {@link NullPointerException}. A cache need not be closed.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public sealed interface SoftCache<K, V> extends Component permits ManualCache, LoadingSoftCache {

  /**
   * Starts to configure a cache. No option is required.
   *
   * @return a new builder
   */
  static Builder<Object, Object> builder() {
    return new Builder<>();
  }

  /**
   * Returns the key's value. It does not wait for a load.
   *
   * @param key the key
   * @return the value, or null if there is none
   */
  @Nullable V getIfPresent(K key);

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
  @Nullable V get(K key, Function<? super K, ? extends @Nullable V> loader);

  /**
   * Returns the key's value without waiting for a load. If it is absent and nobody is loading it,
   * the loader is called on this thread, and its result is stored by the thread that completes it.
   * A cycle is detected only while the loaders' calls are nested in one thread.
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
  Map<K, V> getAllPresent(Iterable<? extends K> keys);

  /**
   * Returns the keys' values. Those that are absent and that nobody else is loading are loaded with
   * one call, on this thread. What the loader throws is thrown as it is.
   *
   * @param keys the keys; repeats are ignored
   * @param loader gives the values that it finds; those of keys it was not asked for are ignored
   * @return an unmodifiable map of the keys that have a value, in their order unless they are weak
   * @throws IllegalStateException if the load needs one of its own keys
   */
  Map<K, V> getAll(
      Iterable<? extends K> keys,
      Function<? super Set<? extends K>, ? extends Map<? extends K, ? extends V>> loader);

  /**
   * Stores a value. It wins over a load of the key that is under way.
   *
   * @param key the key
   * @param value the value
   */
  void put(K key, V value);

  /**
   * Stores each of the entries in turn, as {@link #put} does.
   *
   * @param entries the entries
   */
  void putAll(Map<? extends K, ? extends V> entries);

  /**
   * Removes the key's value. It wins over a load of the key that is under way, and does not wait
   * for it.
   *
   * @param key the key
   */
  void invalidate(K key);

  /**
   * Invalidates each of the keys in turn.
   *
   * @param keys the keys
   */
  void invalidateAll(Iterable<? extends K> keys);

  /** Invalidates every key that has a value or is being loaded. */
  void invalidateAll();

  /**
   * Returns the number of entries, including expired and collected ones that await removal.
   *
   * @return the number of entries, never negative
   */
  long estimatedSize();

  /**
   * Returns a live view of the cache. Its iterators are weakly consistent and yield no expired or
   * collected entry. Its writes win over loads, as {@link #put} does.
   *
   * <p>{@code compute}, {@code merge} and their kin are atomic and run the function at most once,
   * on the calling thread. Writes of the same key wait for the function; reads and other keys do
   * not. A function that writes or loads its own key gets {@link IllegalStateException}.
   *
   * @return the view
   */
  ConcurrentMap<K, V> asMap();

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
    private @Nullable BiFunction<? super K, ? super V, Duration> expireAfter;
    private @Nullable Duration refreshAfterWrite;
    private boolean weakKeys;
    private @Nullable RemovalListener<? super K, ? super V> listener;
    private @Nullable Executor executor;
    private LongSupplier ticker = System::nanoTime;

    private Builder() {}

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
     * exceed the limit slightly, until the next operation.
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
     * Limits the entries' total weight, and needs a {@link #weigher}. By default only the heap
     * budget does. Concurrent writers can exceed the limit slightly, until the next operation.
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
      return this;
    }

    /**
     * Says how many bytes of heap an entry holds. Without one, which is the default, the heap
     * budget learns the average. It runs on the thread that stores the value. If it throws, or
     * returns a negative weight, the write fails; zero counts as one.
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
      checkOneExpiry("expireAfter", "expireAfterWrite", expireAfterWrite);
      checkOneExpiry("expireAfter", "expireAfterAccess", expireAfterAccess);
      Builder<K1, V1> self = narrow();
      self.expireAfter = Options.notNull("expireAfter", lifetime);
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
     * Sets where refreshes run. By default they share the drainer's few workers with listeners and
     * cleanup actions, and run on the caller once the drainer is closed. Give loaders that block an
     * executor of their own. It must run each task or throw: a key whose refresh is dropped is not
     * refreshed again until it is written or missed. It needs {@link #build(CacheLoader)}.
     *
     * @param executor runs refreshes
     * @return this builder
     */
    public Builder<K, V> executor(Executor executor) {
      this.executor = Options.notNull("executor", executor);
      return this;
    }

    /**
     * Sets the clock for expiry and refresh, which tests may want to move. The default is {@link
     * System#nanoTime}. It is read on any thread and under the cache's locks, so it must be quick.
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
     * @throws IllegalStateException if {@link #refreshAfterWrite} or {@link #executor} was set, if
     *     {@link #maximumBytes} has no weigher, or if the drainer is closed
     */
    public <K1 extends K, V1 extends V> SoftCache<K1, V1> build() {
      if (refreshAfterWrite != null) {
        throw new IllegalStateException(
            "refreshAfterWrite(" + refreshAfterWrite + ") needs a loader: use build(loader)");
      }
      if (executor != null) {
        throw new IllegalStateException(
            "executor only runs refreshes, and needs a loader: use build(loader)");
      }
      ManualCache<K1, V1> cache = new ManualCache<>(options());
      cache.start();
      return cache;
    }

    /**
     * Builds a cache with a loader of its own.
     *
     * @param loader supplies the values
     * @param <K1> the type of the keys
     * @param <V1> the type of the values
     * @return a new cache
     * @throws IllegalStateException if {@link #maximumBytes} has no weigher, or if the drainer is
     *     closed
     */
    public <K1 extends K, V1 extends V> LoadingSoftCache<K1, V1> build(
        CacheLoader<? super K1, V1> loader) {
      Options.notNull("loader", loader);
      SelfLoadingCache<K1, V1> cache = new SelfLoadingCache<>(options(), loader);
      cache.start();
      return cache;
    }

    <K1 extends K, V1 extends V> SoftCacheOptions<K1, V1> options() {
      if (maximumBytes != null && weigher == null) {
        throw new IllegalStateException(
            "maximumBytes(" + maximumBytes + ") needs a weigher; maximumSize needs none");
      }
      Long maximum = maximumSize != null ? maximumSize : maximumBytes;
      return new SoftCacheOptions<>(
          name,
          drainer != null ? drainer : Drainer.shared(),
          heapBudget != null ? heapBudget : HeapBudget.shared(),
          maximum != null ? maximum : Long.MAX_VALUE,
          weigher,
          protectedShare,
          expireAfterWrite,
          expireAfterAccess,
          expireAfter,
          refreshAfterWrite,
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
