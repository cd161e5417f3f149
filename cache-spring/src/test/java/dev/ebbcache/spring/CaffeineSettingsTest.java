package dev.ebbcache.spring;

import static dev.ebbcache.spring.Contexts.FOR_EVER;
import static dev.ebbcache.spring.Contexts.UNBOUNDED;
import static dev.ebbcache.spring.Contexts.assertFails;
import static dev.ebbcache.spring.Contexts.cache;
import static dev.ebbcache.spring.Contexts.capacity;
import static dev.ebbcache.spring.Contexts.minutesRead;
import static dev.ebbcache.spring.Contexts.minutesUnread;
import static dev.ebbcache.spring.Contexts.with;
import static dev.ebbcache.spring.Contexts.withVariable;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.CacheLoader;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import com.github.benmanes.caffeine.cache.Expiry;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

class CaffeineSettingsTest {
  private static final String SPEC = "spring.cache.caffeine.spec=";

  @RegisterExtension final Warnings warnings = new Warnings();

  static Stream<Named<ApplicationContextRunner>> waysToConfigureCaffeine() {
    String spec =
        "maximumSize=5, expireAfterWrite=3m,expireAfterAccess=2m,"
            + "initialCapacity=4,softValues,recordStats,";
    return Stream.of(
        Named.of("property", with(SPEC + spec)),
        Named.of("variable", withVariable("SPRING_CACHE_CAFFEINE_SPEC", spec)),
        Named.of("spec bean", with().withBean(CaffeineSpec.class, () -> CaffeineSpec.parse(spec))),
        Named.of("builder bean", withBuilder(Caffeine.from(spec))));
  }

  @ParameterizedTest
  @MethodSource("waysToConfigureCaffeine")
  void sizeAndExpiryAreCarriedOver(ApplicationContextRunner runner) {
    runner.run(
        context -> {
          assertThat(capacity(context, "a")).isEqualTo(5);
          assertThat(minutesRead(context, "b")).isEqualTo(3);
          assertThat(minutesUnread(context, "c")).isEqualTo(2);
        });
    warnings.assertNone();
  }

  @Test
  void thePropertyBeatsTheSpecBeanWhichBeatsTheBuilderBean() {
    ApplicationContextRunner both =
        withBuilder(Caffeine.newBuilder().maximumSize(3))
            .withBean(CaffeineSpec.class, () -> CaffeineSpec.parse("maximumSize=4"));
    both.run(context -> assertThat(capacity(context, "a")).isEqualTo(4));
    both.withPropertyValues(SPEC + "maximumSize=5")
        .run(context -> assertThat(capacity(context, "a")).isEqualTo(5));
  }

  @Test
  void ebbsPropertiesOverrideOneOptionAtATime() {
    with(
            SPEC + "maximumSize=5,expireAfterWrite=3m",
            "ebb.defaults.maximum-size=7",
            "ebb.caches.lasting.expire-after-write=none")
        .run(
            context -> {
              assertThat(capacity(context, "a")).isEqualTo(7);
              assertThat(minutesRead(context, "b")).isEqualTo(3);
              assertThat(minutesRead(context, "lasting")).isEqualTo(FOR_EVER);
            });
  }

  @Test
  void weakKeysAreComparedByIdentity() {
    withBuilder(Caffeine.newBuilder().weakKeys())
        .run(
            context -> {
              List<String> key = List.of("k");
              cache(context, "a").put(key, "v");
              assertThat(cache(context, "a").get(List.of("k"))).isNull();
              assertThat(cache(context, "a").get(key)).isNotNull();
            });
  }

  @ParameterizedTest
  @CsvSource({
    "maximumWeight=9, maximumWeight, ebb.defaults.maximum-bytes",
    "refreshAfterWrite=1m, refreshAfterWrite, ebb.defaults.expire-after-write=PT1M",
    "weakValues, weakValues, Remove it",
    "maximumSise=9, maximumSise=9, maximumSize",
    "expireAfterAccess=500ms, expireAfterAccess=500ms, PT0.5S"
  })
  void whatCannotBeCarriedOverIsNamedAndTheRestStillCounts(
      String option, String named, String advice) {
    with(SPEC + option + ",expireAfterWrite=3m")
        .run(context -> assertThat(minutesRead(context, "a")).isEqualTo(3));
    warnings.assertOne("spring.cache.caffeine.spec", named, advice);
  }

  @Test
  void theCallbacksOfABuilderBeanAreNamed() {
    withBuilder(
            Caffeine.newBuilder()
                .maximumSize(5)
                .expireAfter(CaffeineSettingsTest.<Expiry<Object, Object>>unused(Expiry.class))
                .evictionListener((key, value, cause) -> {})
                .removalListener((key, value, cause) -> {}))
        .run(context -> assertThat(capacity(context, "a")).isEqualTo(5));
    assertThat(warnings.all())
        .allMatch(warning -> warning.contains("EbbCacheCustomizer"))
        .satisfiesExactly(
            warning -> assertThat(warning).contains("expireAfter from the Caffeine bean"),
            warning -> assertThat(warning).contains("evictionListener from"),
            warning -> assertThat(warning).contains("removalListener from"));
  }

  @Test
  void onlyALoaderThatBootWouldHaveUsedIsNamed() {
    with().withUserConfiguration(Loaders.class).run(c -> assertThat(c).hasNotFailed());
    warnings.assertOne("CacheLoader bean \"forAllCaches\"", "LoadingSoftCache");
  }

  @Test
  void aLoaderWithoutTypeArgumentsIsNamed() {
    CacheLoader<Object, Object> loader = key -> key;
    with().withBean("raw", CacheLoader.class, () -> loader).run(c -> assertThat(c).hasNotFailed());
    warnings.assertOne("CacheLoader bean \"raw\"");
  }

  @Test
  void aCustomizerOfCaffeinesManagerIsNamed() {
    String boot4 = "org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer";
    String boot3 = "org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer";
    Class<?> type =
        ClassUtils.resolveClassName(ClassUtils.isPresent(boot4, null) ? boot4 : boot3, null);
    RootBeanDefinition bean = new RootBeanDefinition();
    bean.setTargetType(ResolvableType.forClassWithGenerics(type, CaffeineCacheManager.class));
    bean.setInstanceSupplier(() -> unused(type));
    with()
        .withInitializer(c -> ((BeanDefinitionRegistry) c).registerBeanDefinition("tuning", bean))
        .run(context -> assertThat(context).hasNotFailed());
    warnings.assertOne("CacheManagerCustomizer bean \"tuning\"", "EbbCacheCustomizer");
  }

  @Test
  void anOptionThatConflictsWithACustomizerYieldsAlone() {
    with(SPEC + "maximumSize=5,expireAfterWrite=3m", "spring.cache.cache-names=a")
        .withBean(EbbCacheCustomizer.class, () -> (name, cache) -> cache.weigher((k, v) -> 1))
        .run(
            context -> {
              assertThat(minutesRead(context, "a")).isEqualTo(3);
              assertThat(capacity(context, "a")).isEqualTo(UNBOUNDED);
            });
    warnings.assertOne("weigher", "ebb.caches[a].maximum-size=none");
  }

  @Test
  void ebbsOwnPropertyDoesNotYieldToACustomizer() {
    assertFails(
        with(SPEC + "expireAfterWrite=3m", "ebb.defaults.maximum-size=5")
            .withPropertyValues("spring.cache.cache-names=a")
            .withBean(EbbCacheCustomizer.class, () -> (name, cache) -> cache.weigher((k, v) -> 1)),
        "weigher cannot be combined with maximumSize");
  }

  @Test
  void twoBuilderBeansAreAmbiguous() {
    withBuilder(Caffeine.newBuilder().maximumSize(5))
        .withBean("second", Caffeine.class, Caffeine::newBuilder)
        .run(context -> assertThat(capacity(context, "a")).isEqualTo(UNBOUNDED));
    warnings.assertOne("second", "ebb.defaults");
  }

  @Test
  void aBuilderBeanThatNeedsTheManagerDoesNotStopTheStartUp() {
    with().withUserConfiguration(Circular.class).run(c -> assertThat(c).hasNotFailed());
    warnings.assertOne("currently in creation", "ebb.defaults");
  }

  @Test
  void theBeansOfAnotherManagerAreLeftToIt() {
    withBuilder(Caffeine.newBuilder().maximumSize(5))
        .withUserConfiguration(Loaders.class, SideBySide.class)
        .run(context -> assertThat(capacity(context, "a")).isEqualTo(UNBOUNDED));
    warnings.assertNone();
  }

  @Test
  void anApplicationThatStaysWithCaffeineHearsNothing() {
    with(SPEC + "weakValues", "spring.cache.type=caffeine").run(c -> assertThat(c).hasNotFailed());
    warnings.assertNone();
  }

  private static ApplicationContextRunner withBuilder(Caffeine<Object, Object> builder) {
    return with().withBean(Caffeine.class, () -> builder);
  }

  /** Returns an instance of the interface that has only an identity. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  private static <T> T unused(Class<?> type) {
    Object identity = new Object();
    return (T)
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> method.invoke(identity, arguments));
  }

  static class Loaders {
    @Bean
    CacheLoader<Object, Object> forAllCaches() {
      return key -> key;
    }

    @Bean
    CacheLoader<String, Integer> forACacheBuiltByHand() {
      return String::length;
    }
  }

  static class Circular {
    @Bean
    Caffeine<Object, Object> caffeine(CacheManager unused) {
      return Caffeine.newBuilder();
    }
  }

  static class SideBySide {
    @Bean
    @Primary
    CacheManager local(EbbCacheManager.Builder builder) {
      return builder.build();
    }

    @Bean
    CacheManager other() {
      return new CaffeineCacheManager();
    }
  }
}
