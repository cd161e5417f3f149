package dev.ebbcache.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.core.env.StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

import dev.ebbcache.cache.SoftCache;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.SystemEnvironmentPropertySource;

class EbbPropertiesTest {
  private static final int WRITES = 50;

  private final ApplicationContextRunner runner =
      new ApplicationContextRunner()
          .withConfiguration(AutoConfigurations.of(EbbAutoConfiguration.class));

  @Test
  void withNoPropertiesOnlyTheHeapLimitsACache() {
    runner.run(context -> assertThat(capacity(context, "any")).isEqualTo(WRITES));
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
  void expiryFollowsTheProperties() {
    AtomicLong nanos = new AtomicLong();
    runner
        .withPropertyValues(
            "ebb.caches.written.expire-after-write=10m", "ebb.caches.read.expire-after-access=10m")
        .withBean(EbbCacheCustomizer.class, () -> (name, cache) -> cache.ticker(nanos::get))
        .run(
            context -> {
              Cache written = context.getBean(CacheManager.class).getCache("written");
              Cache read = context.getBean(CacheManager.class).getCache("read");
              written.put("k", "v");
              read.put("k", "v");

              nanos.addAndGet(Duration.ofMinutes(6).toNanos());
              assertThat(written.get("k")).isNotNull();
              assertThat(read.get("k")).isNotNull();
              nanos.addAndGet(Duration.ofMinutes(6).toNanos());
              assertThat(written.get("k")).isNull();
              assertThat(read.get("k")).isNotNull();
              nanos.addAndGet(Duration.ofMinutes(11).toNanos());
              assertThat(read.get("k")).isNull();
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
    "ebb.caches.a.b.maximum-size, 1, brackets",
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
  void anEmptyHeadingIsLeftToBoot() {
    ApplicationContextRunner start = runner.withPropertyValues("ebb.caches=");
    if (SpringBootVersion.getVersion().startsWith("3.")) {
      assertFails(start, "Failed to bind properties under 'ebb.caches'");
    } else {
      start.run(context -> assertThat(context).hasNotFailed());
    }
  }

  @Test
  void theMetadataDescribesEveryProperty() throws Exception {
    URI classes = EbbProperties.class.getProtectionDomain().getCodeSource().getLocation().toURI();
    Path metadata = Path.of(classes).resolve("META-INF/spring-configuration-metadata.json");
    String json = Files.readString(metadata, UTF_8);

    for (String property :
        new String[] {
          "caches",
          "defaults.maximum-size",
          "defaults.expire-after-write",
          "defaults.expire-after-access",
          "defaults.protected-share"
        }) {
      assertThat(json).containsPattern("\"ebb\\." + property + "\",[^}]*\"description\"");
    }
  }

  private ApplicationContextRunner withVariable(String name, String value) {
    var variables =
        new SystemEnvironmentPropertySource(
            SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, Map.of(name, value));
    return runner.withInitializer(
        context ->
            context.getEnvironment().getPropertySources().replace(variables.getName(), variables));
  }

  private static void assertFails(ApplicationContextRunner start, String... parts) {
    start.run(
        context -> {
          assertThat(context).hasFailed();
          StringBuilder messages = new StringBuilder();
          for (Throwable t = context.getStartupFailure(); t != null; t = t.getCause()) {
            messages.append(t.getMessage()).append('\n');
          }
          assertThat(messages).contains(parts);
        });
  }

  /** Returns how many of {@link #WRITES} entries the cache keeps. */
  private static long capacity(ApplicationContext context, String name) {
    Cache cache = context.getBean(CacheManager.class).getCache(name);
    for (int i = 0; i < WRITES; i++) {
      cache.put(i, "value");
    }
    SoftCache<?, ?> entries = (SoftCache<?, ?>) cache.getNativeCache();
    entries.cleanUp();
    return entries.estimatedSize();
  }
}
