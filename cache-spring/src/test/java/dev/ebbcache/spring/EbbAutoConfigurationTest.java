package dev.ebbcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.metrics.EbbMetrics;
import dev.ebbcache.testing.Waiting;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.util.ClassUtils;

class EbbAutoConfigurationTest {
  private final ApplicationContextRunner runner =
      new ApplicationContextRunner()
          .withUserConfiguration(Caching.class)
          .withConfiguration(AutoConfigurations.of(bootsOwn(), EbbAutoConfiguration.class));

  @Test
  void backsOffForTheApplicationsManager() {
    runner
        .withBean("mine", CacheManager.class, ConcurrentMapCacheManager::new)
        .run(c -> assertThat(c).getBeanNames(CacheManager.class).containsExactly("mine"));
  }

  @Test
  void backsOffForTheApplicationsResolver() {
    new ApplicationContextRunner()
        .withConfiguration(AutoConfigurations.of(EbbAutoConfiguration.class))
        .withBean(
            "cacheResolver",
            CacheResolver.class,
            () -> new SimpleCacheResolver(new NoOpCacheManager()))
        .run(c -> assertThat(c).hasNotFailed().doesNotHaveBean(CacheManager.class));
  }

  @Test
  void theCacheTypeChooses() {
    assertChooses("caffeine", CaffeineCacheManager.class);
    assertChooses("simple", ConcurrentMapCacheManager.class);
    assertChooses("none", NoOpCacheManager.class);
    assertChooses("ebb", EbbCacheManager.class);
  }

  @Test
  void bootsCacheNamesFixTheCaches() {
    runner
        .withPropertyValues("spring.cache.cache-names=a,b")
        .run(
            context -> {
              CacheManager manager = context.getBean(EbbCacheManager.class);
              assertThat(manager.getCache("c")).isNull();
              assertThat(manager.getCacheNames()).containsExactlyInAnyOrder("a", "b");
            });
  }

  @Test
  void theInjectedBuilderHasTheCacheNamesWithoutStraySpacesAndCommas() {
    runner
        .withPropertyValues("spring.cache.type=none", "spring.cache.cache-names=a , b,,")
        .run(
            context -> {
              CacheManager manager = context.getBean(EbbCacheManager.Builder.class).build();
              assertThat(manager.getCache("c")).isNull();
              assertThat(manager.getCacheNames()).containsExactlyInAnyOrder("a", "b");
            });
  }

  @Test
  void anotherBudgetBeanStaysTheOneInjectedByType() {
    runner
        .withBean("mine", HeapBudget.class, HeapBudget::none)
        .run(context -> assertThat(context.getBean(HeapBudget.class)).isSameAs(HeapBudget.none()));
  }

  @Test
  void closingTheContextEndsTheThreadsThatItStarted() {
    Drainer.stopShared(); // Or threads of other tests could do this context's work unnoticed.
    Set<Thread> before = threads();
    AtomicInteger removals = new AtomicInteger();
    EbbCacheCustomizer listening =
        (name, cache) -> cache.removalListener((key, value, cause) -> removals.incrementAndGet());
    runner
        .withPropertyValues("ebb.defaults.expire-after-write=1ms")
        .withBean(EbbCacheCustomizer.class, () -> listening)
        .run(
            context -> {
              context.getBean(ContextMetrics.class).bindTo(new SimpleMeterRegistry());
              context.getBean(CacheManager.class).getCache("a").put("k", "v");
              System.gc();
              Waiting.until(() -> removals.get() == 1);
              assertThat(threads()).anyMatch(thread -> thread.getName().startsWith("ebb-spring-"));
            });
    assertThat(threads())
        .filteredOn(thread -> thread.getName().startsWith("ebb-"))
        .isSubsetOf(before);
  }

  @Test
  void aBeanMayFirstUseACacheWhileTheContextCloses() {
    AtomicReference<CacheManager> manager = new AtomicReference<>();
    AtomicReference<String> result = new AtomicReference<>();
    DisposableBean closesLast = () -> result.set(manager.get().getCache("new").get("k", () -> "v"));
    runner
        .withBean(DisposableBean.class, () -> closesLast)
        .run(context -> manager.set(context.getBean(CacheManager.class)));

    assertThat(result).hasValue("v");
    assertThat(manager.get().getCacheNames()).as("the manager had been destroyed").isEmpty();
  }

  @Test
  void aBeanNamedEbbDrainerServesTheCaches() {
    runner
        .withBean("ebbDrainer", Drainer.class, () -> Drainer.builder().name("mine").build())
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache("a");
              cache.put("k", "v");
              assertThat(threads())
                  .anyMatch(thread -> thread.getName().startsWith("ebb-mine-"))
                  .noneMatch(thread -> thread.getName().startsWith("ebb-spring-"));
            });
  }

  @Test
  void anotherDrainerBeanStaysTheOneInjectedByType() {
    runner
        .withBean("io", Drainer.class, () -> Drainer.builder().name("io").build())
        .run(context -> assertThat(context.getBean(Drainer.class).name()).hasValue("io"));
  }

  @Test
  void needsNoMicrometer() {
    runner
        .withClassLoader(new FilteredClassLoader("io.micrometer"))
        .run(
            c ->
                assertThat(c)
                    .hasSingleBean(EbbCacheManager.class)
                    .doesNotHaveBean(ContextMetrics.class));
  }

  @Test
  void leavesMetersToTheApplicationsBinder() {
    runner
        .withBean(EbbMetrics.class, EbbMetrics::new)
        .run(c -> assertThat(c).hasNotFailed().doesNotHaveBean(ContextMetrics.class));
  }

  @Test
  void metersOfEarlyCachesNameTheirManagerAndGoWithTheContext() {
    MeterRegistry registry = new SimpleMeterRegistry();
    runner
        .withPropertyValues("spring.cache.cache-names=early")
        .run(
            context -> {
              context.getBean(ContextMetrics.class).bindTo(registry);
              assertThat(registry.find("cache.size").tag("cache", "early").gauges())
                  .map(gauge -> gauge.getId().getTag("cache.manager"))
                  .containsExactly("cacheManager");
            });
    assertThat(registry.getMeters()).isEmpty();
  }

  private void assertChooses(String type, Class<? extends CacheManager> manager) {
    runner
        .withPropertyValues("spring.cache.type=" + type)
        .run(context -> assertThat(context).getBean(CacheManager.class).isInstanceOf(manager));
  }

  private static Set<Thread> threads() {
    return Thread.getAllStackTraces().keySet();
  }

  private static Class<?> bootsOwn() {
    String boot4 = "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration";
    String boot3 = "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration";
    return ClassUtils.resolveClassName(ClassUtils.isPresent(boot4, null) ? boot4 : boot3, null);
  }

  @EnableCaching
  static class Caching {}
}
