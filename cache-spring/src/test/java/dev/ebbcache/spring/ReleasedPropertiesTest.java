package dev.ebbcache.spring;

import static dev.ebbcache.spring.Contexts.FOR_EVER;
import static dev.ebbcache.spring.Contexts.assertFails;
import static dev.ebbcache.spring.Contexts.capacity;
import static dev.ebbcache.spring.Contexts.minutesRead;
import static dev.ebbcache.spring.Contexts.minutesUnread;
import static dev.ebbcache.spring.Contexts.with;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The names, units and meanings that users' configuration files rely on, and that no compiler
 * checks. Add to this test with each release; never change what it says.
 */
class ReleasedPropertiesTest {
  @ParameterizedTest
  @ValueSource(strings = {"ebb.defaults", "ebb.caches.users", "ebb.caches[users]"})
  void eachOptionKeepsItsNameAndMeaning(String group) {
    with(group + ".maximum-size=5", group + ".expire-after-write=3m", group + ".protected-share=1")
        .run(
            context -> {
              assertThat(capacity(context, "users")).isEqualTo(5);
              Contexts.cache(context, "users").clear();
              assertThat(minutesRead(context, "users")).isEqualTo(3);
            });
    with(group + ".expire-after-access=120000")
        .run(
            context -> {
              assertThat(minutesUnread(context, "users")).as("given in milliseconds").isEqualTo(2);
              assertThat(minutesRead(context, "users")).isEqualTo(FOR_EVER);
            });
    assertFails(with(group + ".protected-share=2"), "protectedShare must be from 0 to 1");
  }

  @Test
  void bootsPropertiesAndTheBeanNamesKeepTheirMeaning() {
    with("spring.cache.type=ebb", "spring.cache.cache-names=a,b")
        .run(
            context -> {
              assertThat(context.getBean("cacheManager", EbbCacheManager.class).getCacheNames())
                  .containsExactlyInAnyOrder("a", "b");
              assertThat(context.getBean("ebbDrainer", Drainer.class).name()).hasValue("spring");
            });
  }

  @ParameterizedTest
  @CsvSource({
    "ebb.caches, java.util.Map",
    "ebb.defaults.maximum-size, java.lang.Long",
    "ebb.defaults.expire-after-write, java.time.Duration",
    "ebb.defaults.expire-after-access, java.time.Duration",
    "ebb.defaults.protected-share, java.lang.Double"
  })
  void theMetadataKeepsEachPropertyAndItsType(String property, String type) throws Exception {
    assertThat(Contexts.metadata().replaceAll("\\s", ""))
        .contains("\"name\":\"" + property + "\",\"type\":\"" + type);
  }
}
