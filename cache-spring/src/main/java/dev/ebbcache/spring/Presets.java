package dev.ebbcache.spring;

import dev.ebbcache.cache.SoftCache;
import java.util.List;
import java.util.function.Consumer;

/**
 * The options that a manager's caches have before its customizers run. It keeps the manager free of
 * Spring Boot, which supplies them.
 */
interface Presets {

  /** Returns a new builder with the cache's options, to which {@code customize} was applied. */
  SoftCache.Builder<Object, Object> builderFor(
      String name, Consumer<SoftCache.Builder<Object, Object>> customize);

  /** Hears of each manager, and of the only caches that it allows; none if it allows any. */
  default void managerBuilt(List<String> cacheNames) {}

  static Presets none() {
    return (name, customize) -> {
      SoftCache.Builder<Object, Object> builder = SoftCache.builder();
      customize.accept(builder);
      return builder;
    };
  }
}
