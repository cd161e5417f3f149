package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.Policy;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.drain.Lane;
import java.time.Duration;
import java.util.Collection;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A soft cache's entries: a Caffeine cache from keys to {@link Slot}s.
 *
 * <p>The goals, in order: account for every value exactly once; keep Caffeine's hit rate while the
 * maximum moves; make hits cheap. Caffeine supplies the table, the eviction order and expiry, and
 * does its upkeep on the calling threads, so that no read is lost on the way to its policy and no
 * writer outruns eviction. A key's writers are serialized by {@link KeyWrites}; eviction, expiry
 * and draining take no key lock, and only ever remove. The weak point: an {@link OutOfMemoryError}
 * inside Caffeine's upkeep can leave an entry out of its eviction order, and that entry then stays
 * until it is cleared, overwritten or invalidated.
 *
 * <p>A <em>probe</em> is a key in the form that the table compares: see {@link #probe}.
 */
final class SlotTable<K, V> {
  /**
   * Caffeine expires at most 1,000 entries a pass. One that removes fewer than this was the last.
   */
  private static final int BUSY_PASS = 250;

  final Lane lane;
  final Lane housekeeping;
  final SoftCacheCounters counters = new SoftCacheCounters();
  final Capacity capacity;

  private final Upkeep upkeep;
  private final Cache<Object, Slot<V>> caffeine;
  private final Policy<Object, Slot<V>> policy;
  private final ProtectedSet<V> protectedSet;
  private final SlotBooks<K, V> books;
  private final SlotFactory<K, V> slots;
  private final HitSampler sampler = new HitSampler();
  private final boolean weakKeys;
  private final boolean expiresAfterAccess;
  private final long refreshNanos;
  private final LongSupplier ticker;

  SlotTable(SoftCacheOptions<K, V> options, Lane lane) {
    this.lane = lane;
    housekeeping = lane.housekeeping();
    weakKeys = options.weakKeys();
    expiresAfterAccess = options.expireAfterAccess() != null;
    refreshNanos = options.refreshAfterWrite() == null ? 0 : options.refreshAfterWrite().toNanos();
    ticker = options.ticker();
    protectedSet = new ProtectedSet<>(options.protectedShare(), counters);
    books = new SlotBooks<>(options, lane, counters, protectedSet);
    slots = new SlotFactory<>(this, options);
    upkeep = new Upkeep(housekeeping);
    caffeine = upkeep.build(configure(options));
    policy = caffeine.policy();
    capacity = new Capacity(caffeine, options.maximumWeight(), counters, protectedSet);
  }

  private Caffeine<Object, Slot<V>> configure(SoftCacheOptions<K, V> options) {
    Caffeine<Object, Slot<V>> builder = Caffeine.newBuilder().evictionListener(this::onEviction);
    if (options.weigher() == null) {
      builder.maximumSize(Long.MAX_VALUE);
    } else {
      builder.maximumWeight(Long.MAX_VALUE).weigher((Object key, Slot<V> slot) -> slot.weight);
    }
    if (options.expireAfterWrite() != null) {
      builder.expireAfterWrite(options.expireAfterWrite());
    }
    if (options.expireAfterAccess() != null) {
      builder.expireAfterAccess(options.expireAfterAccess());
    }
    if (options.expireAfter() != null) {
      builder.expireAfter(
          Expiry.writing(
              (Object key, Slot<V> slot) ->
                  Duration.ofNanos(((Slot.Timed<V>) slot).lifetimeNanos)));
    }
    if (options.expires()) {
      builder
          .ticker(options.ticker()::getAsLong)
          .scheduler(new ExpiryTimer<>(this, SlotTable::cleanUp, housekeeping));
    }
    return builder;
  }

  /** Runs under Caffeine's locks, before the slot disappears from the table. */
  private void onEviction(
      @Nullable Object key,
      @Nullable Slot<V> slot,
      com.github.benmanes.caffeine.cache.RemovalCause cause) {
    boolean expired = cause == com.github.benmanes.caffeine.cache.RemovalCause.EXPIRED;
    Slot<V> evicted = requireNonNull(slot);
    books.retire(evicted, expired ? RemovalCause.EXPIRED : capacity.causeOfEviction(evicted));
  }

  boolean comparesByIdentity() {
    return weakKeys;
  }

  /** Returns the key itself, or a stand-in that compares by identity. Refuses null. */
  Object probe(Object key) {
    requireNonNull(key, "key");
    return weakKeys ? new IdentityKey(key) : key;
  }

  /** Looks a key up as a use of it. Tells {@code onStale} if the value is due for a refresh. */
  @Nullable V read(Object key, BiConsumer<K, Slot<V>> onStale) {
    Object probe = probe(key);
    boolean skipped = sampler.skips();
    Slot<V> slot = skipped && !expiresAfterAccess ? slotOf(probe) : caffeine.getIfPresent(probe);
    V value = slot == null ? null : slot.get();
    if (slot == null || value == null) {
      value = slot == null ? null : peek(key);
      (value == null ? counters.misses : counters.hits).increment();
      return value;
    }
    counters.hits.increment();
    if (!skipped) {
      sampler.hitReported();
      protectedSet.recordHit(slot, value);
    }
    if (refreshNanos != 0) {
      checkAge(slot, onStale);
    }
    return value;
  }

  private void checkAge(Slot<V> slot, BiConsumer<K, Slot<V>> onStale) {
    if (ticker.getAsLong() - ((Slot.Timed<V>) slot).storedAt >= refreshNanos) {
      K key = books.keyOf(slot);
      if (key != null && slot.state() != Slot.RETIRED) {
        onStale.accept(key, slot);
      }
    }
  }

  /** Returns the slot, cleared or not, unless it has expired. It does not count as a use. */
  @Nullable Slot<V> slotOf(Object probe) {
    return policy.getIfPresentQuietly(probe);
  }

  /** Tells the policy and expiry of a use that is no lookup. */
  void touch(Object key) {
    var unused = caffeine.getIfPresent(probe(key));
  }

  /** Looks a key up without counting it. */
  @Nullable V peek(Object key) {
    Object probe = probe(key);
    Slot<V> slot = slotOf(probe);
    while (slot != null) {
      V value = slot.get();
      if (value != null) {
        return value;
      }
      // An overwrite clears the old slot, and must not look like a miss to one who had found it.
      Slot<V> current = slotOf(probe);
      slot = current == slot ? null : current;
    }
    return null;
  }

  /**
   * The caller holds the key's lock.
   *
   * @param kept whether the value was read from this key and is merely being kept. If it has been
   *     evicted since, it stays out, for the listener may have disposed of it.
   */
  void store(K key, V value, boolean kept) {
    Slot<V> old = slotOf(probe(key));
    boolean renewal = old != null && old.refersTo(value);
    if (kept && !renewal) {
      return;
    }
    Object storedKey = old != null ? old.key : weakKeys ? new IdentityKey.Weak(this, key) : key;
    boolean wasProtected = old != null && old.state() == Slot.PROTECTED;
    Slot<V> slot = slots.create(storedKey, key, value);
    slot.heat = old == null ? 0 : old.heat;
    sampler.written();
    if (!install(slot, old, renewal)) {
      store(key, value, kept); // It was evicted just now, so this time there is nothing to renew.
    } else if (wasProtected) {
      protectedSet.offer(slot, value);
    }
  }

  /** Returns false if the slot to renew has gone. */
  private boolean install(Slot<V> slot, @Nullable Slot<V> seen, boolean renewal) {
    Slot<V> old = seen;
    int failures = upkeep.failures();
    boolean stored = false;
    boolean threw = false;
    try {
      capacity.beginWrite(slot);
      if (renewal) {
        slot.advance(Slot.NEW, Slot.RENEWAL);
        stored = caffeine.asMap().replace(slot.key, requireNonNull(old), slot);
      } else {
        old = caffeine.asMap().put(slot.key, slot);
        stored = true;
      }
      return stored;
    } catch (RuntimeException | Error e) {
      // Caffeine allocates after it has changed the table, so the write may have happened.
      stored = slotOf(slot.key) == slot || slot.state() == Slot.RETIRED;
      threw = true;
      throw e;
    } finally {
      if (stored) {
        books.succeed(old, slot, renewal);
      } else {
        books.discard(slot);
      }
      capacity.endWrite(slot);
      if (stored && old == null && (threw || upkeep.failures() != failures)) {
        slot.enqueue(); // The policy may not know the entry, and would then never evict it.
      }
    }
  }

  /** The caller holds the key's lock, unless the key has been collected. */
  void remove(Object probe) {
    Slot<V> seen = slotOf(probe);
    Slot<V> removed = null;
    try {
      removed = caffeine.asMap().remove(probe);
    } catch (RuntimeException | Error e) {
      removed = slotOf(probe) == seen ? null : seen;
      throw e;
    } finally {
      if (removed != null) {
        books.retire(removed, RemovalCause.EXPLICIT);
      }
    }
  }

  /** May be repeated after it has failed. */
  void removeCleared(Slot<V> slot) {
    try {
      caffeine.asMap().remove(slot.key, slot);
    } catch (RuntimeException | Error e) {
      if (slotOf(slot.key) != slot) {
        books.retire(slot, RemovalCause.COLLECTED); // Caffeine failed after it had let go.
      }
      throw e;
    }
    books.retire(slot, RemovalCause.COLLECTED);
  }

  /** To be called outside all locks after a write of the key. May pace the caller. */
  void afterWrite(Object key) {
    capacity.catchUp();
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
      caffeine.cleanUp();
    } while (counters.removalTotal() - before >= BUSY_PASS);
  }

  /** A weakly consistent view of the slots that have not expired. */
  Collection<Slot<V>> slots() {
    return caffeine.asMap().values();
  }

  /** The user's key, or null if it was collected. */
  @Nullable K keyOf(Slot<V> slot) {
    return books.keyOf(slot);
  }

  long mappingCount() {
    return caffeine.estimatedSize();
  }

  SoftCacheStats stats() {
    return counters.snapshot(capacity.weighsBytes(), protectedSet.count(), lane.failedTaskCount());
  }
}
