package dev.ebbcache.redis;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cache.SoftCacheStats;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;

/**
 * The copies in this JVM. They are stored only by loads, never by a put: a soft cache lets an
 * invalidation win over a load under way, which settles the race between a reply and a report.
 */
final class Copies<V> implements Link.Listener {
  private final SoftCache<String, Copy<V>> cache;
  private final Executor sweeper;
  private final LongAdder invalidations = new LongAdder();

  Copies(SoftCache<String, Copy<V>> cache, Executor sweeper) {
    this.cache = cache;
    this.sweeper = sweeper;
  }

  Copy<V> get(String key, Freshness freshness, Function<String, Copy<V>> loader) {
    while (true) {
      // A load that this call merely joins may be as old as a stored copy, so it is judged too.
      Copy<V> copy = requireNonNull(cache.get(key, loader));
      if (keep(key, copy, freshness)) {
        return copy;
      }
    }
  }

  /** Returns the values in the order of the keys, without the keys that Redis lacks. */
  Map<String, V> getAll(Iterable<String> keys, Freshness freshness, RemoteValues<V> remote) {
    Map<String, Copy<V>> found = new LinkedHashMap<>();
    Iterable<String> wanted = keys;
    while (true) {
      Map<String, Copy<V>> round = loadAll(wanted, remote);
      found.putAll(round);
      List<String> refused =
          round.entrySet().stream()
              .filter(entry -> !keep(entry.getKey(), entry.getValue(), freshness))
              .map(Map.Entry::getKey)
              .toList();
      if (refused.isEmpty()) {
        return valuesOf(found);
      }
      wanted = refused;
    }
  }

  /** A loader that threw for one bad key would also fail those who wait for its other keys. */
  private Map<String, Copy<V>> loadAll(Iterable<String> keys, RemoteValues<V> remote) {
    List<RuntimeException> failures = new ArrayList<>();
    Map<String, Copy<V>> copies =
        cache.getAll(keys, missing -> remote.readAll(missing, failures::add));
    if (!failures.isEmpty()) {
      throw failures.get(0);
    }
    return copies;
  }

  private Map<String, V> valuesOf(Map<String, Copy<V>> found) {
    Map<String, V> values = new LinkedHashMap<>();
    found.forEach(
        (key, copy) -> {
          if (copy.value != null) {
            values.put(key, copy.value);
          }
        });
    return Collections.unmodifiableMap(values);
  }

  private boolean keep(String key, Copy<V> copy, Freshness freshness) {
    if (freshness.allows(copy)) {
      return true;
    }
    cache.asMap().remove(key, copy); // Only this copy, so that all who refuse it share one reload.
    return false;
  }

  void invalidate(String key) {
    cache.invalidate(key);
  }

  void invalidateAll() {
    cache.invalidateAll();
  }

  @Override
  public void keyChanged(String key) {
    // Unlike invalidate(key), this never makes the I/O thread wait for eviction to catch up.
    cache.invalidateAll(List.of(key));
    invalidations.increment();
  }

  /** Readers refuse these copies already. This frees them, away from the I/O thread. */
  @Override
  public void epochEnded(long epoch) {
    sweeper.execute(() -> cache.asMap().values().removeIf(copy -> copy.epoch <= epoch));
  }

  long invalidations() {
    return invalidations.sum();
  }

  SoftCacheStats stats() {
    return cache.stats();
  }
}
