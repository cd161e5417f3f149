package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import dev.ebbcache.CacheSizing;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.drain.BudgetLane;
import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.law.Demand;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.option.Options;
import dev.ebbcache.internal.protect.ProtectedSet;
import dev.ebbcache.internal.size.EntrySizes;
import dev.ebbcache.internal.upkeep.Upkeep;
import java.lang.invoke.MethodHandles;
import java.time.Duration;
import java.util.Collection;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A soft cache's entries: a Caffeine cache from keys to {@link Slot}s.
 *
 * <p>The goals, in order: account for every value exactly once; keep Caffeine's hit rate while the
 * maximum moves; make hits cheap. Caffeine supplies the table, the eviction order and expiry, and
 * does its upkeep on the calling threads, so that no writer outruns eviction. Only {@link Writes}
 * stores, one write of a key at a time; eviction, expiry and draining only ever remove. The weak
 * point: an {@link OutOfMemoryError} inside Caffeine's upkeep can leave an entry out of its
 * eviction order, and that entry then stays until it is cleared, overwritten or invalidated.
 *
 * <p>Each change holds a monitor that is its own, so that a virtual thread keeps its carrier while
 * it waits for Caffeine's lock ({@link Upkeep}). A <em>lookup key</em> is a key in the form that
 * the table compares: see {@link #lookupKey}.
 */
final class SlotTable<K, V> {
  static {
    LowMemory.initialize(MethodHandles.lookup(), Slot.class, IdentityKey.Weak.class);
  }

  /**
   * Caffeine expires at most 1,000 entries a pass. One that removes fewer than this was the last.
   */
  private static final int BUSY_PASS = 250;

  final SoftCacheOptions<K, V> options;
  final CacheLane lane;
  final BudgetLane housekeeping;
  final SoftCacheCounters counters;
  final Demand demand;
  final SlotBooks<K, V> books;
  final Capacity capacity;

  private final Upkeep upkeep;
  private final Cache<Object, Slot<V>> caffeine;
  private final Policy<Object, Slot<V>> policy;
  private final ClearedSlots<V> cleared = new ClearedSlots<>(this);
  private final @Nullable EntrySizes sizes;
  private final ProtectedSet<V> protectedSet;
  private final HitSampler sampler;
  private final boolean weakKeys;
  private final boolean readsChangeExpiry;

  SlotTable(SoftCacheOptions<K, V> options) {
    this.options = options;
    lane = CacheLane.open(options.drainer(), "cache", options.name());
    housekeeping = lane.housekeeping();
    weakKeys = options.weakKeys();
    readsChangeExpiry = options.readsChangeExpiry();
    demand = new Demand(options.missCost());
    counters = new SoftCacheCounters(options.weigher() != null, demand);
    sampler = new HitSampler(counters);
    upkeep = new Upkeep(housekeeping, new CheapLoads(counters));
    caffeine = upkeep.build(configure());
    policy = caffeine.policy();
    sizes =
        options.weigher() != null
            ? null
            : new EntrySizes(
                housekeeping,
                () -> slots().spliterator(),
                counters::entryCount,
                this::onNewMeanSize);
    protectedSet =
        new ProtectedSet<>(
            housekeeping, options.protectedShare(), counters::entryCount, counters::weight, sizes);
    books = new SlotBooks<>(options.listener(), lane, counters, protectedSet);
    capacity = new Capacity(this, policy.eviction().orElseThrow(), upkeep, protectedSet, sizes);
  }

  private Caffeine<Object, Slot<V>> configure() {
    Caffeine<Object, Slot<V>> builder = Caffeine.newBuilder().evictionListener(this::onRemoval);
    if (options.initialCapacity() > 0) {
      builder.initialCapacity(options.initialCapacity());
    }
    if (options.weigher() == null) {
      builder.maximumSize(Long.MAX_VALUE);
    } else {
      builder.maximumWeight(Long.MAX_VALUE).weigher((Object key, Slot<V> slot) -> slot.weight());
    }
    if (options.expireAfterWrite() != null) {
      builder.expireAfterWrite(options.expireAfterWrite());
    }
    if (options.expireAfterAccess() != null) {
      builder.expireAfterAccess(options.expireAfterAccess());
    }
    if (options.expiry() != null) {
      builder.expireAfter(new SlotExpiry());
    }
    if (options.expires()) {
      builder
          .ticker(options.ticker()::getAsLong)
          .scheduler(upkeep.newExpiryTimer(this, SlotTable::cleanUp))
          .removalListener(this::onRemoval); // invalidateAll may also remove live entries.
    }
    return builder;
  }

  /** Hears of an eviction under Caffeine's locks, before the slot disappears from the table. */
  private void onRemoval(
      @Nullable Object key,
      @Nullable Slot<V> removed,
      com.github.benmanes.caffeine.cache.RemovalCause cause) {
    Slot<V> slot = requireNonNull(removed);
    if (cause == com.github.benmanes.caffeine.cache.RemovalCause.SIZE) {
      books.retire(slot, capacity.causeOfEviction(slot));
    } else if (cause == com.github.benmanes.caffeine.cache.RemovalCause.EXPIRED) {
      books.retire(slot, RemovalCause.EXPIRED);
    } else if (cause == com.github.benmanes.caffeine.cache.RemovalCause.EXPLICIT) {
      books.retire(slot, RemovalCause.EXPLICIT);
    }
  }

  private void onNewMeanSize() {
    capacity.update();
  }

  /** Returns the key itself, or a stand-in that compares by identity. Refuses null. */
  Object lookupKey(Object key) {
    requireNonNull(key, "key");
    return weakKeys ? new IdentityKey(key) : key;
  }

  /** Looks a key up as a use of it, and tells the cache of a hit, which may start a refresh. */
  @Nullable V read(Object key, ManualCache<K, V> cache) {
    Object lookupKey = lookupKey(key);
    boolean reported = sampler.reports();
    Slot<V> slot = reported || readsChangeExpiry ? touch(lookupKey) : find(lookupKey);
    V value = slot == null ? null : slot.get();
    if (slot == null || value == null) {
      return recheck(lookupKey, slot != null);
    }
    counters.hits.increment();
    if (demand.samples(slot.level)) {
      demand.hit(lookupKey.hashCode());
    }
    if (reported) {
      protectedSet.recordHit(slot);
    }
    cache.onHit(lookupKey, slot);
    return value;
  }

  private @Nullable V recheck(Object lookupKey, boolean foundSlot) {
    V value = foundSlot ? peek(lookupKey) : null;
    if (value == null) {
      counters.misses.increment();
      demand.missed(lookupKey.hashCode());
    } else {
      counters.hits.increment();
    }
    return value;
  }

  /** Returns the slot, cleared or not, unless it has expired. It does not count as a use. */
  @Nullable Slot<V> find(Object lookupKey) {
    return policy.getIfPresentQuietly(lookupKey);
  }

  /** As {@link #find}, but the eviction order and expiry hear of it. */
  @Nullable Slot<V> touch(Object lookupKey) {
    return caffeine.getIfPresent(lookupKey);
  }

  /** Returns a key's value, and counts nothing. */
  @Nullable V peek(Object lookupKey) {
    Slot<V> slot = find(lookupKey);
    while (slot != null) {
      V value = slot.get();
      if (value != null) {
        return value;
      }
      // An overwrite clears the old slot, and must not look like a miss to one who had found it.
      Slot<V> current = find(lookupKey);
      slot = current == slot ? null : current;
    }
    return null;
  }

  /** Returns the key's slot for a write to build on. {@link SlotBooks#letGo} must follow. */
  @Nullable Slot<V> hold(Object lookupKey) {
    Slot<V> slot = find(lookupKey);
    // One that is held already was left so by a write that ran out of stack.
    if (slot == null || slot.advance(Slot.LIVE, Slot.HELD) || slot.state() != Slot.RETIRED) {
      return slot;
    }
    slot.clear(); // It is being evicted. This write finds no value, so no later read may find one.
    return null;
  }

  /** Stores a value over the slot that the caller holds, if any. The caller has the key's claim. */
  void store(K key, Object lookupKey, @Nullable Slot<V> held, V value) {
    protectedSet.beforeStore();
    boolean renewal = held != null && held.refersTo(value);
    Slot<V> slot = newSlot(key, lookupKey, held, value);
    sampler.written();
    int failures = upkeep.failures();
    Slot<V> old = held;
    boolean stored = false;
    boolean suspect = true;
    try {
      capacity.beginStore(slot.weight());
      upkeep.beforeChange();
      synchronized (slot) {
        old = caffeine.asMap().put(slot.key, slot);
      }
      stored = true;
      suspect = upkeep.failures() != failures;
    } catch (RuntimeException | Error e) {
      // Caffeine allocates after it has changed the table, so the write may have happened.
      stored = slot.state() != Slot.LIVE || find(lookupKey) == slot;
      throw e;
    } finally {
      if (stored) {
        if (held != null) {
          protectedSet.replace(held, slot);
          books.retireHeld(held, renewal ? null : RemovalCause.REPLACED);
        }
        if (old != null && old != held) {
          books.retire(old, RemovalCause.REPLACED);
        }
        counters.stored(slot.weight(), renewal);
      }
      capacity.endChange(slot.weight());
      if (!stored) {
        slot.clear();
      } else if (suspect && old == null) {
        upkeep.countFailure();
        slot.clear(); // The eviction order may not know the entry, which would then never go.
        slot.unlink();
      }
    }
    upkeep.afterChange();
    if (sizes != null) {
      sizes.inserted();
    }
  }

  /** Asks the user's weigher and expiry, before Caffeine takes any lock. */
  private Slot<V> newSlot(K key, Object lookupKey, @Nullable Slot<V> old, V value) {
    Object storedKey = old != null ? old.key : weakKeys ? new IdentityKey.Weak(this, key) : key;
    int level = Demand.level(lookupKey.hashCode());
    var weigher = options.weigher();
    var expiry = options.expiry();
    if (weigher == null && !options.stampsEntries()) {
      return new Slot<>(cleared, storedKey, value, level);
    }
    int weight = weigher == null ? 1 : weigher.applyAsInt(key, value);
    Options.nonNegative("The weigher's result", weight);
    long now = options.stampsEntries() ? options.ticker().getAsLong() : 0;
    long lifetime = 0;
    if (expiry != null) {
      long left =
          old == null || old.refersTo(null)
              ? -1
              : policy
                  .expireVariably()
                  .orElseThrow()
                  .getExpiresAfter(lookupKey, NANOSECONDS)
                  .orElse(-1);
      lifetime =
          left < 0
              ? expiry.expireAfterCreate(key, value, now)
              : expiry.expireAfterUpdate(key, value, now, left);
    }
    Slot.Detailed<V> slot = new Slot.Detailed<>(cleared, storedKey, value, level);
    slot.weight = Math.max(1, weight); // Caffeine never evicts what weighs nothing.
    slot.storedAt = now;
    slot.lifetime = lifetime;
    return slot;
  }

  /** Removes a key's slot. The caller has the key's claim, unless the key has been collected. */
  void remove(Object lookupKey, @Nullable Slot<V> held, Object monitor) {
    Slot<V> removed = null;
    try {
      capacity.beginRemoval();
      upkeep.beforeChange();
      synchronized (monitor) {
        removed = caffeine.asMap().remove(lookupKey);
      }
      removed = removed == null ? held : removed;
    } catch (RuntimeException | Error e) {
      // Caffeine may have failed after it had let go.
      removed = find(lookupKey) == held ? null : held;
      throw e;
    } finally {
      if (removed != null) {
        books.retireHeld(removed, RemovalCause.EXPLICIT);
      }
      capacity.endChange(1);
    }
    if (removed != null) {
      upkeep.afterChange(); // In Caffeine's buffer, it may have hidden a store from a pass.
    }
  }

  /** May be repeated after it has failed. */
  void removeCleared(Slot<V> slot) {
    boolean gone = true;
    try {
      capacity.beginRemoval();
      upkeep.beforeChange();
      synchronized (slot) {
        caffeine.asMap().remove(slot.key, slot);
      }
    } catch (RuntimeException | Error e) {
      gone = false; // In case the look fails too.
      gone = find(slot.key) != slot;
      throw e;
    } finally {
      if (gone) {
        books.retire(slot, RemovalCause.COLLECTED);
      }
      capacity.endChange(1);
    }
    upkeep.afterChange();
  }

  /** Removes what has expired, which iteration does not show and upkeep may leave for later. */
  void removeExpired() {
    if (options.expires()) {
      synchronized (upkeep) {
        caffeine.invalidateAll();
      }
    }
  }

  /** To be called outside all locks and claims after a write of the key. May pace the caller. */
  void afterWrite(Object key) {
    upkeep.afterWrite();
    capacity.catchUp();
    cleared.helpIfBehind();
    if (weakKeys) {
      lane.referenceCreated(key, counters);
    } else {
      lane.afterWrite();
    }
  }

  void cleanUp() {
    long before;
    do {
      before = counters.removalTotal();
      upkeep.cleanUp();
    } while (counters.removalTotal() - before >= BUSY_PASS);
  }

  /** A weakly consistent view of the slots that have not expired. */
  Collection<Slot<V>> slots() {
    return caffeine.asMap().values();
  }

  long mappingCount() {
    return caffeine.estimatedSize();
  }

  Optional<Duration> ageOf(Object lookupKey) {
    if (!options.stampsEntries() && options.expireAfterWrite() == null) {
      throw new IllegalStateException(
          "ageOf needs expireAfterWrite, expireAfter or refreshAfterWrite, and the %s has none"
              .formatted(lane.label()));
    }
    Slot<V> slot = find(lookupKey);
    if (slot == null || slot.refersTo(null)) {
      return Optional.empty();
    }
    return options.stampsEntries()
        ? Optional.of(Duration.ofNanos(ageOf(slot)))
        : policy.expireAfterWrite().orElseThrow().ageOf(lookupKey);
  }

  long ageOf(Slot<V> slot) {
    return options.ticker().getAsLong() - ((Slot.Detailed<V>) slot).storedAt;
  }

  SoftCacheStats stats(CacheSizing sizing) {
    return counters.snapshot(protectedSet.count(), lane.failedTaskCount(), sizing);
  }

  /** Hands Caffeine the lifetime that a slot was made with, and asks the user's about reads. */
  private final class SlotExpiry
      implements com.github.benmanes.caffeine.cache.Expiry<Object, Slot<V>> {
    @Override
    public long expireAfterCreate(Object key, Slot<V> slot, long now) {
      return Math.max(0, ((Slot.Detailed<V>) slot).lifetime);
    }

    @Override
    public long expireAfterUpdate(Object key, Slot<V> slot, long now, long left) {
      return expireAfterCreate(key, slot, now);
    }

    @Override
    public long expireAfterRead(Object storedKey, Slot<V> slot, long now, long left) {
      K key = books.keyOf(slot);
      V value = slot.get();
      return key == null || value == null
          ? left
          : Math.max(0, requireNonNull(options.expiry()).expireAfterRead(key, value, now, left));
    }
  }
}
