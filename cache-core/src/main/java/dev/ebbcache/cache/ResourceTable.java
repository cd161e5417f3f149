package dev.ebbcache.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.RemovalCause;
import dev.ebbcache.internal.cleanup.SharedResource;
import dev.ebbcache.internal.drain.Lane;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The cached values of a {@link ResourceCache}. The table is their keeper: it retires each as it
 * leaves, under the key's lock, so that a value that cannot be found cannot be leased either.
 *
 * <p>Caffeine does its maintenance on the calling threads. That runs none of the user's code but
 * the keys', and it keeps eviction from falling behind, which here would cost open resources.
 */
final class ResourceTable<K, V> {
  final AtomicLong inserted = new AtomicLong();
  final AtomicLong invalidated = new AtomicLong();
  final AtomicLong expired = new AtomicLong();
  final AtomicLong displaced = new AtomicLong();

  private final Upkeep upkeep;
  private final Cache<K, SharedResource<V>> entries;

  ResourceTable(Caffeine<Object, Object> policy, boolean expires, Lane lane) {
    upkeep = new Upkeep(lane.housekeeping());
    if (expires) {
      policy.scheduler(new ExpiryTimer<>(this, ResourceTable::cleanUp, lane.housekeeping()));
    }
    // Only the first listener runs under the key's lock, and only the second hears of clear().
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
    if (value == null || value.tryHold()) {
      return value;
    }
    entries.asMap().remove(key, value); // It is leaving, or was left behind by a failed store.
    return null;
  }

  /**
   * Stores a value if it is still wanted, which is asked under the key's lock, and otherwise
   * retires it. The caller has a hold of its own.
   */
  void store(K key, SharedResource<V> value, BooleanSupplier wanted) {
    boolean[] stored = {false};
    int failures = upkeep.failures();
    try {
      // Asked beforehand too, as a look at a newer value would count as an access to it.
      if (wanted.getAsBoolean()) {
        entries
            .asMap()
            .computeIfAbsent(
                key,
                same -> {
                  stored[0] = wanted.getAsBoolean();
                  if (!stored[0]) {
                    return null;
                  }
                  inserted.incrementAndGet();
                  return value;
                });
        // If another thread was just ending a pass, the surplus would stay until the next call.
        entries.cleanUp();
        if (stored[0] && upkeep.failures() != failures) {
          // The policy may not know the entry, and would then never evict it.
          entries.asMap().remove(key, value);
        }
      }
    } catch (RuntimeException | Error e) {
      if (stored[0]) {
        onRemoval(value, RemovalCause.EXPLICIT); // It may or may not be in the table.
      }
      throw e;
    } finally {
      if (!stored[0] && value.retire()) {
        value.release();
      }
    }
  }

  /** Removes the key's value, and closes it on this thread unless it is leased. */
  void remove(K key) {
    @Nullable SharedResource<?>[] removed = {null};
    try {
      // Unlike computeIfPresent, this waits for a store that has begun.
      entries
          .asMap()
          .compute(
              key,
              (same, value) -> {
                if (value != null && value.retire()) {
                  removed[0] = value;
                  invalidated.incrementAndGet();
                }
                return null;
              });
    } finally {
      SharedResource<?> value = removed[0];
      if (value != null) {
        value.release();
      }
    }
  }

  /** A live view, which hides the keys of expired values. */
  Set<K> keys() {
    return entries.asMap().keySet();
  }

  /** Removes every value, and leaves the closing to the workers. */
  void clear() {
    entries.invalidateAll();
  }

  void cleanUp() {
    long before;
    do {
      before = expired.get();
      entries.cleanUp(); // One pass expires a limited number.
    } while (expired.get() != before);
  }

  long estimatedSize() {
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
