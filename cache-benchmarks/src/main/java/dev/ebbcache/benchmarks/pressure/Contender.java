package dev.ebbcache.benchmarks.pressure;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.cache.CacheBuilder;
import dev.ebbcache.cache.SoftCache;
import java.util.concurrent.ExecutionException;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.LongSupplier;

/**
 * A cache configuration under test.
 *
 * @param kind the library and its mode
 * @param percent the share of the heap that a sized cache is given
 */
record Contender(Kind kind, int percent) {
  enum Kind {
    EBB,
    CAFFEINE_SOFT,
    GUAVA_SOFT,
    CAFFEINE_SIZED
  }

  /** A cache, reduced to what the workload asks of it. */
  record Subject(BiFunction<Long, Function<Long, Object>, Object> get, LongSupplier size) {}

  /** Caffeine's node, the table's node and slot, the key and the array's header. */
  private static final int ENTRY_OVERHEAD = 128;

  static Contender parse(String id) {
    if (id.matches("caffeine-[1-9]\\d?")) {
      return new Contender(
          Kind.CAFFEINE_SIZED, Integer.parseInt(id.substring("caffeine-".length())));
    }
    Kind kind =
        switch (id) {
          case "ebb" -> Kind.EBB;
          case "caffeine-soft" -> Kind.CAFFEINE_SOFT;
          case "guava-soft" -> Kind.GUAVA_SOFT;
          default ->
              throw new IllegalArgumentException(
                  "'"
                      + id
                      + "' is none of ebb, caffeine-soft, guava-soft, caffeine-1 to caffeine-99");
        };
    return new Contender(kind, 0);
  }

  String id() {
    return switch (kind) {
      case EBB -> "ebb";
      case CAFFEINE_SOFT -> "caffeine-soft";
      case GUAVA_SOFT -> "guava-soft";
      case CAFFEINE_SIZED -> "caffeine-" + percent;
    };
  }

  String label() {
    return switch (kind) {
      case EBB -> "Ebb, untuned";
      case CAFFEINE_SOFT -> "Caffeine softValues";
      case GUAVA_SOFT -> "Guava softValues";
      case CAFFEINE_SIZED -> "Caffeine, " + percent + "% of heap";
    };
  }

  /** Builds one of the workload's caches. Sized caches split their share evenly. */
  Subject build(Workload workload) {
    return switch (kind) {
      case EBB -> ebb();
      case CAFFEINE_SOFT -> caffeine(Caffeine.newBuilder().softValues().build());
      case GUAVA_SOFT -> guava();
      case CAFFEINE_SIZED -> caffeine(sized(workload));
    };
  }

  private Cache<Long, Object> sized(Workload workload) {
    long bytes = workload.heap * percent / 100 / workload.caches;
    if (workload.shape != ValueShape.MIXED) {
      return Caffeine.newBuilder()
          .maximumSize(bytes / (workload.valueSize + ENTRY_OVERHEAD))
          .build();
    }
    return Caffeine.newBuilder()
        .maximumWeight(bytes)
        .weigher((Long key, Object value) -> ((byte[]) value).length + ENTRY_OVERHEAD)
        .build();
  }

  private static Subject ebb() {
    SoftCache<Long, Object> cache = SoftCache.builder().build();
    return new Subject(cache::get, cache::estimatedSize);
  }

  private static Subject caffeine(Cache<Long, Object> cache) {
    return new Subject(cache::get, cache::estimatedSize);
  }

  private static Subject guava() {
    com.google.common.cache.Cache<Long, Object> cache =
        CacheBuilder.newBuilder().softValues().build();
    return new Subject(
        (key, loader) -> {
          try {
            return cache.get(key, () -> loader.apply(key));
          } catch (ExecutionException e) {
            throw new IllegalStateException("The loader throws no checked exception", e);
          }
        },
        cache::size);
  }
}
