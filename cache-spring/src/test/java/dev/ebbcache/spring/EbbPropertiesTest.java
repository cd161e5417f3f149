package dev.ebbcache.spring;

import static dev.ebbcache.spring.Contexts.FOR_EVER;
import static dev.ebbcache.spring.Contexts.UNBOUNDED;
import static dev.ebbcache.spring.Contexts.assertFails;
import static dev.ebbcache.spring.Contexts.capacity;
import static dev.ebbcache.spring.Contexts.minutesRead;
import static dev.ebbcache.spring.Contexts.with;
import static dev.ebbcache.spring.Contexts.withVariable;
import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.testing.Waiting;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.context.support.PropertySourcesPlaceholderConfigurer;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;

class EbbPropertiesTest {
  private final ApplicationContextRunner runner = with();

  @Test
  void withNoPropertiesOnlyTheHeapLimitsACache() {
    runner.run(context -> assertThat(capacity(context, "any")).isEqualTo(UNBOUNDED));
  }

  @Test
  void aCachesOwnPropertyOverridesOnlyThatDefault() {
    runner
        .withPropertyValues(
            "ebb.defaults.maximum-size=5",
            "ebb.caches.userProfiles.maximumSize=7",
            "ebb.caches[a.b].maximum-size=9",
            "ebb.caches.timed.expire-after-write=1h")
        .run(
            context -> {
              assertThat(capacity(context, "other")).isEqualTo(5);
              assertThat(capacity(context, "userProfiles")).isEqualTo(7);
              assertThat(capacity(context, "a.b")).isEqualTo(9);
              assertThat(capacity(context, "timed")).isEqualTo(5);
            });
  }

  @Test
  void aCustomizerOverridesTheProperties() {
    runner
        .withPropertyValues("ebb.caches.a.maximum-size=5")
        .withBean(EbbCacheCustomizer.class, () -> (name, cache) -> cache.maximumSize(2))
        .run(context -> assertThat(capacity(context, "a")).isEqualTo(2));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "EBB_DEFAULTS_MAXIMUMSIZE",
        "EBB_DEFAULTS_MAXIMUM_SIZE",
        "EBB_CACHES_USERPROFILES_MAXIMUMSIZE",
        "EBB_CACHES_USERPROFILES_MAXIMUM_SIZE"
      })
  void anEnvironmentVariableReachesACacheWhoseNameItCannotSpell(String variable) {
    withVariable(variable, "4")
        .run(
            context -> {
              assertThat(capacity(context, "userProfiles")).isEqualTo(4);
              assertThat(capacity(context, "user-profiles")).isEqualTo(4);
            });
  }

  @Test
  void aVariableAndAFileCombineForOneCache() {
    withVariable("EBB_CACHES_USERPROFILES_MAXIMUMSIZE", "4")
        .withPropertyValues("ebb.caches.userProfiles.expire-after-write=1h")
        .run(context -> assertThat(capacity(context, "userProfiles")).isEqualTo(4));
  }

  @ParameterizedTest
  @CsvSource({
    "ebb.defaults.maximum-sise, 1, no such property",
    "ebb.defaults.maximum.size, 1, no such property",
    "ebb.default.maximum-size, 1, no such property",
    "ebb.maximum-size, 1, no such property",
    "ebb.enabled, true, no such property",
    "ebb.caches.users.expire-after-wirte, 1s, no such property",
    "ebb.caches.maximum-size, 1, no such property",
    "ebb.budget.maximum-size, 1, no such property",
    "ebb.budget.ceiling, 80, at most 1",
    "ebb.budget.maximize-hit-rate, maybe, maybe",
    "ebb.defaults.miss-cost, -1ms, missCost",
    "ebb.defaults.load-timeout, 0s, loadTimeout",
    "ebb.defaults.initial-capacity, -1, initialCapacity",
    "ebb.defaults.maximum-bytes, lots, DataSize",
    "ebb.defaults.maximum-bytes, -1MB, maximumBytes",
    "ebb.defaults.maximum-size, many, many",
    "ebb.defaults.maximum-size, -1, -1",
    "ebb.defaults.expire-after-write, soon, soon",
    "ebb.caches.users.expire-after-access, -1s, expireAfterAccess",
    "ebb.caches.users.protected-share, 1.5, protectedShare",
    "ebb.caches[a.b].maximum-size, -1, maximumSize"
  })
  void aMisspeltOrBadPropertyFailsEvenALazyStartUpAndIsNamed(
      String property, String value, String reason) {
    assertFails(
        runner
            .withPropertyValues(property + "=" + value)
            .withInitializer(
                c ->
                    c.addBeanFactoryPostProcessor(
                        new LazyInitializationBeanFactoryPostProcessor())),
        property,
        reason);
  }

  @Test
  void aMisspeltVariableOrSystemPropertyFailsToo() {
    assertFails(withVariable("EBB_DEFAULTS_MAXSIZE", "1"), "ebb.defaults.maxsize");
    assertFails(withVariable("EBB_CACHE_USERS_MAXIMUMSIZE", "1"), "ebb.cache.users.maximumsize");
    assertFails(runner.withSystemProperties("ebb.caches.users.ttl=1s"), "ebb.caches.users.ttl");
  }

  @Test
  void otherPeoplesVariablesAreLeftAlone() {
    withVariable("EBB_SERVICE_PORT", "80")
        .withSystemProperties("ebb.home=here")
        .run(context -> assertThat(context).hasNotFailed());
  }

  @Test
  void anEmptyHeadingOrValueSetsNothing() {
    withVariable("EBB_CACHES_A_MAXIMUMSIZE", "")
        .withPropertyValues("ebb.caches=", "ebb.defaults.maximum-size=5")
        .run(context -> assertThat(capacity(context, "a")).isEqualTo(5));
  }

  @Test
  void aBadValueThatIsOverriddenDoesNoHarm() {
    runner
        .withSystemProperties("ebb.defaults.maximum-size=${UNSET}")
        .withPropertyValues("ebb.defaults.maximumSize=${limit}", "limit=5")
        .run(context -> assertThat(capacity(context, "a")).isEqualTo(5));
  }

  @Test
  void noneUnsetsADefaultForOneCache() {
    with(
            "ebb.defaults.maximum-size=5",
            "ebb.defaults.expire-after-write=3m",
            "ebb.caches.large.maximum-size=none",
            "ebb.caches.lasting.expire-after-write=NONE")
        .run(
            context -> {
              assertThat(minutesRead(context, "large")).isEqualTo(3);
              assertThat(capacity(context, "large")).isEqualTo(UNBOUNDED);
              assertThat(minutesRead(context, "lasting")).isEqualTo(FOR_EVER);
              assertThat(capacity(context, "lasting")).isEqualTo(5);
            });
  }

  @Test
  void eitherMaximumOverridesTheOther() {
    EbbCacheCustomizer weighing =
        (name, cache) -> {
          if (!name.equals("counted")) {
            cache.weigher((key, value) -> 512);
          }
        };
    with("ebb.defaults.maximum-bytes=2KB", "ebb.caches.counted.maximum-size=7")
        .withSystemProperties("ebb.defaults.maximum-size=9")
        .withBean(EbbCacheCustomizer.class, () -> weighing)
        .run(
            context -> {
              assertThat(capacity(context, "weighed")).isEqualTo(4);
              assertThat(capacity(context, "counted")).isEqualTo(7);
            });
  }

  @Test
  void maximumBytesNeedsNoWeigher() {
    with("ebb.defaults.maximum-bytes=2MB")
        .run(context -> assertThat(Contexts.entries(context, "a").getMaximum()).isEqualTo(2 << 20));
  }

  @Test
  void aLoadThatOutlastsTheTimeoutFails() {
    with("ebb.defaults.load-timeout=2s")
        .run(
            context -> {
              Cache cache = Contexts.cache(context, "a");
              CompletableFuture<String> lost = cache.retrieve("k", CompletableFuture::new);
              Contexts.advance(context, Duration.ofSeconds(2));

              assertThat(cache.get("k", () -> "anew")).isEqualTo("anew");
              assertThat(lost)
                  .failsWithin(PATIENCE)
                  .withThrowableThat()
                  .withCauseInstanceOf(TimeoutException.class);
            });
  }

  @Test
  void theCostOfAMissReachesTheBudget() {
    with("ebb.caches.a.miss-cost=40ms")
        .run(
            context -> {
              SoftCache<?, ?> entries = Contexts.entries(context, "a");
              // Sizing is reported after collections.
              Waiting.collectUntilAsserted(
                  () ->
                      assertThat(entries.stats().sizing().missCost())
                          .hasValue(Duration.ofMillis(40)));
            });
  }

  @Test
  void bothMaximaInOnePlaceAreRefused() {
    assertFails(
        with("ebb.caches.a.maximum-bytes=2KB", "ebb.caches.a.maximum-size=7"),
        "ebb.caches.a.maximum-bytes",
        "ebb.caches.a.maximum-size",
        "either entries or bytes");
  }

  @Test
  void withNoBudgetPropertyTheBudgetIsTheSharedOne() {
    runner.run(c -> assertThat(c.getBean(HeapBudget.class)).isSameAs(HeapBudget.shared()));
  }

  @ParameterizedTest
  @CsvSource({"EBB_BUDGET_CEILING, 0.5", "EBB_BUDGET_MAXIMIZE_HIT_RATE, true"})
  void aBudgetPropertyGivesTheCachesABudgetOfTheirOwn(String variable, String value) {
    withVariable(variable, value)
        .run(
            context -> {
              MeterRegistry registry = new SimpleMeterRegistry();
              context.getBean(ContextMetrics.class).bindTo(registry);
              Contexts.cache(context, "a");

              assertThat(context.getBean(HeapBudget.class).name()).hasValue("spring");
              assertThat(registry.find("ebb.budget.ceiling").tag("component", "spring").gauge())
                  .as("a budget is reported once a cache uses it")
                  .isNotNull();
            });
  }

  @Test
  void aSourceThatCannotListItsNamesIsAsked() {
    Map<String, String> values =
        Map.of("ebb.defaults.maximum-size", "5", "ebb.caches.a.maximum-size", "7");
    PropertySource<Object> unlisted =
        new PropertySource<>("unlisted") {
          @Override
          public Object getProperty(String name) {
            return values.get(name);
          }
        };
    with("ebb.caches.a.protected-share=0")
        .withInitializer(c -> c.getEnvironment().getPropertySources().addLast(unlisted))
        .run(
            context -> {
              assertThat(capacity(context, "a")).isEqualTo(7);
              assertThat(capacity(context, "b")).isEqualTo(5);
            });
  }

  @Test
  void aPlaceholderConfigurersOwnPropertiesCount() {
    Properties own = new Properties();
    own.put("ebb.caches.a.maximum-size", "7");
    var configurer = new PropertySourcesPlaceholderConfigurer();
    configurer.setProperties(own);
    withVariable("EBB_DEFAULTS_MAXIMUM_SIZE", "5")
        .withBean(PropertySourcesPlaceholderConfigurer.class, () -> configurer)
        .run(
            context -> {
              assertThat(capacity(context, "a")).isEqualTo(7);
              assertThat(capacity(context, "b")).isEqualTo(5);
            });
  }

  @Test
  void variablesTakeTheApplicationsPrefix() {
    SpringApplication application = new SpringApplication(EbbAutoConfiguration.class);
    application.setWebApplicationType(WebApplicationType.NONE);
    application.setEnvironmentPrefix("shop");
    application.setEnvironment(
        new StandardEnvironment() {
          @Override
          public Map<String, Object> getSystemEnvironment() {
            return Map.of("SHOP_EBB_DEFAULTS_MAXIMUMSIZE", "5", "EBB_CACHES_A_MAXIMUMSIZE", "7");
          }
        });
    try (var context = application.run()) {
      assertThat(capacity(context, "a")).isEqualTo(5);
    }
  }

  @ParameterizedTest
  @MethodSource("properties")
  void theMetadataDescribesEveryProperty(String property) throws Exception {
    assertThat(Contexts.metadata())
        .containsPattern("\"ebb\\." + property + "\",[^}]*\"description\"");
  }

  static Stream<String> properties() {
    return Stream.of(
            Stream.of("caches"),
            optionsOf("defaults.", CacheOptions.class),
            optionsOf("budget.", BudgetOptions.class))
        .flatMap(names -> names);
  }

  private static Stream<String> optionsOf(String group, Class<?> options) {
    return Stream.of(options.getRecordComponents())
        .map(option -> group + DataObjectPropertyName.toDashedForm(option.getName()));
  }
}
