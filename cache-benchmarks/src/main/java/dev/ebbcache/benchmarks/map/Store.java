package dev.ebbcache.benchmarks.map;

import com.blogspot.mydailyjava.weaklockfree.WeakConcurrentMap;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.collect.MapMaker;
import dev.ebbcache.map.WeakKeyMap;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The operations that every contender has. One of them is not a {@link Map}. */
interface Store {
  @Nullable Object get(Object key);

  @Nullable Object put(Object key, Object value);

  Object computeIfAbsent(Object key, Function<Object, Object> function);

  /** Builds a contender with its default settings, for keys that do not override equals. */
  static Store forIdentityKeys(String impl) {
    return switch (impl) {
      case "ebb" -> new OfMap(WeakKeyMap.identityKeys().build());
      case "guava" -> new OfMap(new MapMaker().weakKeys().makeMap());
      case "caffeine" -> new OfMap(Caffeine.newBuilder().weakKeys().build().asMap());
      case "weakLockFree" -> new OfWeakLockFree(new WeakConcurrentMap<>(/* cleanerThread= */ true));
      case "weakLockFreeFreshKeys" ->
          new OfWeakLockFree(
              new WeakConcurrentMap<>(/* cleanerThread= */ true, /* reuseKeys= */ false));
      default -> forEqualKeys(impl);
    };
  }

  /** Builds one of the few contenders that can compare keys with equals. */
  static Store forEqualKeys(String impl) {
    return switch (impl) {
      case "ebb" -> new OfMap(WeakKeyMap.equalKeys().build());
      case "weakHashMap" -> new OfMap(Collections.synchronizedMap(new WeakHashMap<>()));
      case "limitStrongMap" -> new OfMap(new ConcurrentHashMap<>());
      default -> throw new IllegalArgumentException("No such contender here: " + impl);
    };
  }

  record OfMap(Map<Object, Object> map) implements Store {
    @Override
    public @Nullable Object get(Object key) {
      return map.get(key);
    }

    @Override
    public @Nullable Object put(Object key, Object value) {
      return map.put(key, value);
    }

    @Override
    public Object computeIfAbsent(Object key, Function<Object, Object> function) {
      return map.computeIfAbsent(key, function);
    }
  }

  record OfWeakLockFree(WeakConcurrentMap<Object, Object> map) implements Store {
    @Override
    public @Nullable Object get(Object key) {
      return map.getIfPresent(key);
    }

    @Override
    public @Nullable Object put(Object key, Object value) {
      return map.put(key, value);
    }

    /** The library has none. This is the nearest, and may run the function on several threads. */
    @Override
    public Object computeIfAbsent(Object key, Function<Object, Object> function) {
      Object present = map.getIfPresent(key);
      if (present != null) {
        return present;
      }
      Object value = function.apply(key);
      Object winner = map.putIfAbsent(key, value);
      return winner != null ? winner : value;
    }
  }
}
