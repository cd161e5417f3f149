package dev.ebbcache.compatibility.graalvm;

import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Builds and uses a cache for each combination of the options that may reach Caffeine. */
public final class EveryConfiguration implements Runnable {
  private static final Duration HOUR = Duration.ofHours(1);

  private static final List<Consumer<SoftCache.Builder<Object, Object>>> SOFT_OPTIONS =
      List.of(
          builder -> builder.maximumSize(10),
          builder -> builder.maximumBytes(1_000),
          builder -> builder.weigher((key, value) -> 1),
          builder -> builder.expireAfterWrite(HOUR),
          builder -> builder.expireAfterAccess(HOUR),
          builder -> builder.expireAfter((key, value) -> HOUR),
          builder -> builder.refreshAfterWrite(HOUR),
          builder -> builder.weakIdentityKeys(),
          builder -> builder.removalListener((key, value, cause) -> {}));

  private static final List<Consumer<ResourceCache.Builder>> RESOURCE_OPTIONS =
      List.of(
          builder -> builder.maximumSize(10),
          builder -> builder.expireAfterWrite(HOUR),
          builder -> builder.expireAfterAccess(HOUR));

  @Override
  public void run() {
    for (var options : combinations(SOFT_OPTIONS)) {
      LoadingSoftCache<Object, Object> cache;
      try {
        SoftCache.Builder<Object, Object> builder = SoftCache.builder();
        options.forEach(option -> option.accept(builder));
        cache = builder.build(key -> "value");
      } catch (IllegalStateException conflictingOptions) {
        continue;
      }
      cache.get("key");
      cache.invalidateAll();
      cache.cleanUp();
    }
    for (var options : combinations(RESOURCE_OPTIONS)) {
      ResourceCache.Builder builder = ResourceCache.builder();
      options.forEach(option -> option.accept(builder));
      try (ResourceCache<Object, AutoCloseable> cache = builder.build(key -> () -> {})) {
        cache.acquire("key").close();
      }
    }
    Drainer.stopShared();
  }

  private static <T> List<List<T>> combinations(List<T> options) {
    List<List<T>> combinations = new ArrayList<>(List.of(List.of()));
    for (T option : options) {
      for (List<T> without : List.copyOf(combinations)) {
        List<T> with = new ArrayList<>(without);
        with.add(option);
        combinations.add(with);
      }
    }
    return combinations;
  }
}
