package dev.ebbcache.redis;

import dev.ebbcache.internal.option.Options;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;

/**
 * Publishes the state of a near cache's connection to Micrometer, until the cache is closed. Its
 * hits, misses and size come from {@code EbbMetrics}, as for any named soft cache. Of two near
 * caches with one name, the one bound later is reported. Only this class needs Micrometer.
 */
@SuppressWarnings("exports") // Micrometer is optional, so the module does not pass it on.
public final class RedisNearCacheMetrics implements MeterBinder {
  private static final String STATE = "ebb.redis.connection.state";
  private static final String DISCONNECTIONS = "ebb.redis.disconnections";
  private static final String INVALIDATIONS = "ebb.redis.invalidations";

  private final RedisNearCache<?> cache;
  private final Tags tags;

  /**
   * Makes the binder for one cache.
   *
   * @param cache a cache that has a name
   * @throws IllegalArgumentException if it has none
   */
  public RedisNearCacheMetrics(RedisNearCache<?> cache) {
    String name = Options.notNull("cache", cache).name;
    if (name == null) {
      throw new IllegalArgumentException("cache must have a name to get meters: use name(...)");
    }
    this.cache = cache;
    this.tags = Tags.of("component", name, "kind", "cache");
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    // A registry would hand back the meters of an earlier cache of this name.
    for (String name : List.of(STATE, DISCONNECTIONS, INVALIDATIONS)) {
      registry.find(name).tags(tags).meters().forEach(registry::remove);
    }
    List<Meter> meters =
        List.of(
            Gauge.builder(STATE, cache, near -> near.isConnected() ? 1 : 0)
                .description("1 while the near cache has a connection to Redis, otherwise 0")
                .baseUnit("state")
                .tags(tags)
                .register(registry),
            FunctionCounter.builder(DISCONNECTIONS, cache, near -> near.connector.disconnections())
                .description("Connections that were lost, each of which emptied the near cache")
                .baseUnit("disconnections")
                .tags(tags)
                .register(registry),
            FunctionCounter.builder(INVALIDATIONS, cache, near -> near.copies.invalidations())
                .description("Keys that Redis reported as changed")
                .baseUnit("invalidations")
                .tags(tags)
                .register(registry));
    var unused = cache.closed.thenRun(() -> meters.forEach(meter -> remove(registry, meter)));
  }

  /** Meters are equal if their names and tags are, and a later cache's must stay. */
  @SuppressWarnings("ReferenceEquality")
  private static void remove(MeterRegistry registry, Meter meter) {
    if (registry.getMeters().stream().anyMatch(registered -> registered == meter)) {
      registry.remove(meter);
    }
  }
}
