package dev.ebbcache.spring;

import dev.ebbcache.Component;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.metrics.EbbMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.cache.CacheManager;
import org.springframework.util.StringUtils;

/**
 * Meters for the components on a context's drainers and on the shared one.
 *
 * <p>Boot's own cache metrics see only the caches that exist at start-up, through an interface that
 * moved between Boot 3 and 4. Ebb gives them no provider, so they skip its caches, and this plain
 * {@link MeterBinder} adds the tags that they would have added.
 */
final class ContextMetrics implements MeterBinder, AutoCloseable {
  private static final String MANAGER_SUFFIX = "cacheManager";

  /** A cache built by hand needs the tag too: Prometheus wants the same keys on every series. */
  private static final String NO_MANAGER = "none";

  private final Map<String, EbbCacheManager> managersByTag = new LinkedHashMap<>();
  private final List<EbbMetrics> binders;

  ContextMetrics(Collection<Drainer> drainers, Map<String, CacheManager> managerBeans) {
    managerBeans.forEach(
        (beanName, bean) -> {
          if (bean instanceof EbbCacheManager manager) {
            managersByTag.put(managerTag(beanName), manager);
          }
        });
    binders =
        Stream.concat(drainers.stream(), Stream.of(Drainer.shared()))
            .distinct()
            .map(drainer -> new EbbMetrics(drainer, this::bootTags))
            .toList();
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    binders.forEach(binder -> binder.bindTo(registry));
  }

  @Override
  public void close() {
    binders.forEach(EbbMetrics::close);
  }

  private Tags bootTags(Component cache) {
    String manager =
        managersByTag.entrySet().stream()
            .filter(entry -> entry.getValue().owns(cache))
            .map(Map.Entry::getKey)
            .findFirst()
            .orElse(NO_MANAGER);
    return Tags.of("cache.manager", manager, "name", cache.name().orElseThrow());
  }

  /** Shortens a bean's name as Boot does: {@code localCacheManager} becomes {@code local}. */
  private static String managerTag(String beanName) {
    int stem = beanName.length() - MANAGER_SUFFIX.length();
    return stem > 0 && StringUtils.endsWithIgnoreCase(beanName, MANAGER_SUFFIX)
        ? beanName.substring(0, stem)
        : beanName;
  }
}
