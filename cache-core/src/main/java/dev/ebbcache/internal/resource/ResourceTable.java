package dev.ebbcache.internal.resource;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.RemovalCause;
import dev.ebbcache.internal.cleanup.SharedResource;
import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.upkeep.Upkeep;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The cached values of a resource cache. The table is their keeper: it retires each before it
 * leaves, so that a value that cannot be found cannot be leased either. Whoever stores or removes
 * has the key's claim, and holds a monitor, so that a virtual thread keeps its carrier while it
 * waits for Caffeine's lock ({@link Upkeep}).
 *
 * <p>Caffeine does its maintenance on the calling threads. That runs none of the user's code but
 * the keys', and it keeps eviction from falling behind, which here would cost open resources.
 */
public final class ResourceTable<K, V> {
  public final AtomicLong inserted = new AtomicLong();
  public final AtomicLong invalidated = new AtomicLong();
  public final AtomicLong expired = new AtomicLong();
  public final AtomicLong displaced = new AtomicLong();

  private final Upkeep upkeep;
  private final Cache<K, SharedResource<V>> entries;

  public ResourceTable(Caffeine<Object, Object> policy, boolean expires, CacheLane lane) {
    upkeep = new Upkeep(lane.housekeeping(), /* mayBatch= */ () -> false);
    if (expires) {
      policy.scheduler(upkeep.newExpiryTimer(this, ResourceTable::cleanUp));
    }
    // Only the first listener runs before the value has left, and only the second hears of clear().
    entries =
        upkeep.build(
            policy
                .<K, SharedResource<V>>evictionListener(
                    (key, value, cause) -> onRemoval(value, cause))
                .removalListener((key, value, cause) -> onRemoval(value, cause)));
  }

  /** Returns the key's value with a hold for the caller, or null if it has none. */
  @Nullable SharedResource<V> hold(K key) {
    SharedResource<V> value = entries.getIfPresent(key);
    return value != null && value.tryHold() ? value : null;
  }

  /** Takes over the keeper's hold, also if it throws. The caller has a hold of its own. */
  void store(K key, SharedResource<V> value) {
    int failures = upkeep.failures();
    inserted.incrementAndGet();
    try {
      synchronized (value) {
        entries.put(key, value);
        // If another thread was just ending a pass, the surplus would stay until the next call.
        entries.cleanUp();
        if (upkeep.failures() != failures) {
          // The policy may not know the entry, and would then never evict it.
          entries.asMap().remove(key, value);
        }
      }
    } catch (RuntimeException | Error e) {
      onRemoval(value, RemovalCause.EXPLICIT); // It may or may not be in the table.
      throw e;
    }
  }

  /** Removes the key's value. If it is idle it goes into the list, for the caller to close. */
  void remove(K key, Object claim, List<SharedResource<V>> idle) {
    SharedResource<V> value = entries.policy().getIfPresentQuietly(key);
    if (value != null) {
      idle.add(value); // First, as it may need memory.
      boolean retired = value.retire();
      if (retired) {
        invalidated.incrementAndGet();
      }
      if (!retired || !value.releaseWithoutRunning()) {
        idle.remove(idle.size() - 1);
      }
    }
    purge(key, claim);
  }

  /** Drops what the key has in the table, such as an expired value that upkeep has yet to see. */
  void purge(K key, Object claim) {
    synchronized (claim) {
      entries.invalidate(key);
    }
  }

  /** A live view, which hides the keys of expired values. */
  Set<K> keys() {
    return entries.asMap().keySet();
  }

  /** Removes every value, and leaves the closing to the workers. */
  void clear() {
    synchronized (upkeep) {
      entries.invalidateAll();
    }
  }

  public void cleanUp() {
    long before;
    do {
      before = expired.get();
      upkeep.cleanUp(); // One pass expires a limited number.
    } while (expired.get() != before);
  }

  public long estimatedSize() {
    return entries.estimatedSize();
  }

  private void onRemoval(@Nullable SharedResource<V> value, RemovalCause cause) {
    if (value != null && value.retire()) {
      // No switch: its table is a class of its own, which would be loaded when memory is short.
      AtomicLong counter =
          cause == RemovalCause.EXPIRED
              ? expired
              : cause == RemovalCause.SIZE ? displaced : invalidated;
      counter.incrementAndGet();
      value.releaseInBackground();
    }
  }
}
