package dev.ebbcache.spring;

import dev.ebbcache.Component;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.NoOpCache;

/**
 * A Spring {@link CacheManager} that backs each cache with a {@link SoftCache} of the same name.
 *
 * <p>Every cache serves plain, {@code sync = true} and {@code CompletableFuture} methods, and by
 * default caches null results. {@link Cache#getNativeCache} returns the {@code SoftCache}, in which
 * a null result is a placeholder object. All methods are safe to call from any thread.
 */
public final class EbbCacheManager implements CacheManager, DisposableBean {
  private final ConcurrentMap<String, Cache> caches = new ConcurrentHashMap<>();
  private final ReentrantLock creation = new ReentrantLock();
  private final Drainer drainer;
  private final List<EbbCacheCustomizer> customizers;
  private final Presets presets;
  private final boolean allowNullValues;
  private final boolean createsOnDemand;
  private volatile @Nullable String nameInCreation;
  private boolean destroyed;

  private EbbCacheManager(Builder builder) {
    drainer = builder.drainer;
    customizers = List.copyOf(builder.customizers);
    presets = builder.presets;
    allowNullValues = builder.allowNullValues;
    createsOnDemand = builder.cacheNames.isEmpty();
    builder.cacheNames.forEach(name -> caches.computeIfAbsent(name, this::newCache));
    presets.managerBuilt(builder.cacheNames);
  }

  /**
   * Starts to configure a manager. In Spring Boot, inject a {@link Builder} instead: that one has
   * the context's drainer, its cache names, the {@code ebb.*} properties and the customizer beans.
   *
   * @return a new builder
   */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Returns the cache of this name, creating it on the calling thread if need be.
   *
   * @param name the cache's name
   * @return the cache, or null if {@link Builder#cacheNames} were given and this is not among them
   * @throws IllegalArgumentException if the name is blank
   * @throws IllegalStateException if the cache's options conflict or its drainer is closed
   */
  @Override
  public @Nullable Cache getCache(String name) {
    Cache cache = caches.get(name);
    return cache == null && createsOnDemand ? create(name) : cache;
  }

  /**
   * Returns the names of the caches created so far.
   *
   * @return an immutable snapshot
   */
  @Override
  public Collection<String> getCacheNames() {
    return Set.copyOf(caches.keySet());
  }

  /**
   * Forgets the cache of this name, if there is one. The next request for it creates an empty one,
   * unless {@link Builder#cacheNames} were given. Whoever still holds the old cache can go on using
   * it; its entries and meters go when it is collected.
   *
   * @param name the cache's name
   */
  public void removeCache(String name) {
    caches.remove(Objects.requireNonNull(name, "name must not be null"));
  }

  /**
   * Returns whether the caches store null results.
   *
   * @return what {@link Builder#allowNullValues} was given; true by default
   */
  public boolean isAllowNullValues() {
    return allowNullValues;
  }

  /**
   * Stops creating caches; Spring calls this before it closes the drainer. Existing caches keep
   * working. A bean that first uses a cache later in the shutdown gets one that stores nothing,
   * rather than an exception.
   */
  @Override
  public void destroy() {
    creation.lock();
    try {
      destroyed = true;
    } finally {
      creation.unlock();
    }
  }

  /** Whether the named component is one of this manager's caches, or is just becoming one. */
  boolean owns(Component component) {
    String name = component.name().orElseThrow();
    // In this order: a cache is in the map before its name stops being the one in creation.
    if (name.equals(nameInCreation)) {
      return true;
    }
    Cache cache = caches.get(name);
    return cache != null && cache.getNativeCache() == component;
  }

  private Cache create(String name) {
    creation.lock();
    try {
      Cache cache = caches.get(name);
      if (cache == null) {
        if (destroyed) {
          return new NoOpCache(name);
        }
        nameInCreation = name;
        cache = newCache(name);
        caches.put(name, cache);
      }
      return cache;
    } finally {
      nameInCreation = null;
      creation.unlock();
    }
  }

  private Cache newCache(String name) {
    SoftCache.Builder<Object, Object> builder =
        presets.builderFor(name, preset -> customize(name, preset));
    return new EbbCache(name, builder.build(), allowNullValues);
  }

  private void customize(String name, SoftCache.Builder<Object, Object> builder) {
    builder.name(name).drainer(drainer);
    customizers.forEach(customizer -> customizer.customize(name, builder));
  }

  /** Configures an {@link EbbCacheManager}. A builder is not thread-safe. */
  public static final class Builder {
    private final List<EbbCacheCustomizer> customizers = new ArrayList<>();
    private Drainer drainer = Drainer.shared();
    private List<String> cacheNames = List.of();
    private Presets presets = Presets.none();
    private boolean allowNullValues = true;

    private Builder() {}

    /**
     * Sets the drainer of the manager's caches. The default is {@link Drainer#shared}. The manager
     * never closes it.
     *
     * @param drainer the drainer
     * @return this builder
     */
    public Builder drainer(Drainer drainer) {
      this.drainer = Objects.requireNonNull(drainer, "drainer must not be null");
      return this;
    }

    /**
     * Has the manager create these caches at once, and no others. By default, or if the collection
     * is empty, it creates any cache on first use.
     *
     * @param cacheNames the names, which are copied
     * @return this builder
     */
    public Builder cacheNames(Collection<String> cacheNames) {
      this.cacheNames = List.copyOf(cacheNames);
      return this;
    }

    /**
     * Sets whether the caches store null results, as they do by default. If not, storing one throws
     * {@link IllegalArgumentException}, as in Spring's other caches, so a method that may return
     * null needs {@code unless = "#result == null"}.
     *
     * @param allowNullValues whether to store nulls
     * @return this builder
     */
    public Builder allowNullValues(boolean allowNullValues) {
      this.allowNullValues = allowNullValues;
      return this;
    }

    Builder presets(Presets presets) {
      this.presets = presets;
      return this;
    }

    /**
     * Adds a customizer, which runs after those added before and can override them. With none,
     * caches have the defaults of {@link SoftCache#builder}.
     *
     * @param customizer the customizer
     * @return this builder
     */
    public Builder addCustomizer(EbbCacheCustomizer customizer) {
      customizers.add(Objects.requireNonNull(customizer, "customizer must not be null"));
      return this;
    }

    /**
     * Builds the manager, and on the calling thread the caches given to {@link #cacheNames}.
     *
     * @return a new manager
     * @throws IllegalArgumentException if one of those caches has a blank name
     * @throws IllegalStateException if its options conflict or its drainer is closed
     */
    public EbbCacheManager build() {
      return new EbbCacheManager(this);
    }
  }
}
