package dev.ebbcache.spring;

import static dev.ebbcache.spring.Contexts.UNBOUNDED;
import static dev.ebbcache.spring.Contexts.assertFails;
import static dev.ebbcache.spring.Contexts.capacity;
import static dev.ebbcache.spring.Contexts.minutesRead;
import static dev.ebbcache.spring.Contexts.with;
import static dev.ebbcache.spring.Contexts.withVariable;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.PropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;

class CacheNameSpellingTest {
  @RegisterExtension final Warnings warnings = new Warnings();

  @ParameterizedTest
  @CsvSource({
    "userProfiles, .user-profiles",
    "user-profiles, .userProfiles",
    "user_profiles, .UserProfiles",
    "users:byId, .users\\:byId",
    "users:byId, [users\\:byId]",
    "users:byId, .users-by-id",
    "api/users, .api/users",
    "com.shop.User, .com.shop.User",
    "com.shop.User, .[ com.shop.User ]",
    "byte[], [byte[]]",
    "größe, .größe",
    "größe, .gr\\u00f6\\u00dfe",
    "größe, [gro\\u0308ße]",
    "用户, .用户",
    "用户, [用户]"
  })
  void aPropertiesFileReachesTheCache(String name, String spelling) throws IOException {
    String line = "ebb.caches" + spelling.replace(" ", "\\ ") + ".maximum-size = 5  ";
    assertOnlyLimited(name, file(with(), line, UTF_8, new PropertiesPropertySourceLoader()));
  }

  @Test
  void aPropertiesFileMayBeLatin1OrStartWithAByteOrderMark() throws IOException {
    String line = "ebb.caches.größe.maximum-size=5";
    var loader = new PropertiesPropertySourceLoader();
    assertOnlyLimited("größe", file(with(), line, ISO_8859_1, loader));
    assertOnlyLimited("größe", file(with(), "\ufeff" + line, UTF_8, loader));
  }

  @Test
  void theCacheNamesMayBeInUtf8Too() throws IOException {
    String lines = "spring.cache.cache-names=größe,größeé\nebb.caches.größe.maximum-size=5";
    assertOnlyLimited("größe", file(with(), lines, UTF_8, new PropertiesPropertySourceLoader()));
  }

  @ParameterizedTest
  @CsvSource({
    "userProfiles, user-profiles",
    "users:byId, users:byId",
    "com.shop.User, com.shop.User",
    "com.shop.User, \"[com.shop.User]\"",
    "2024, 2024",
    "Заказы, заказы"
  })
  void yamlReachesTheCache(String name, String spelling) throws IOException {
    assertOnlyLimited(name, yaml(with(), spelling + ": {maximumSize: 5}"));
  }

  @ParameterizedTest
  @CsvSource({
    "userProfiles, EBB_CACHES_USER_PROFILES_MAXIMUM_SIZE",
    "users:byId, EBB_CACHES_USERS_BY_ID_MAXIMUMSIZE",
    "api/v2/users, EBB_CACHES_API_V2_USERS_MAXIMUMSIZE",
    "top-10, EBB_CACHES_TOP_10_MAXIMUMSIZE",
    "größe, EBB_CACHES_GRÖSSE_MAXIMUMSIZE",
    "userProfiles, ebb.caches.user-profiles.maximum-size"
  })
  void aVariableReachesTheCache(String name, String variable) {
    assertOnlyLimited(name, withVariable(variable, "5"));
  }

  @Test
  void namesThatDifferOnlyOutsideAsciiStayApart() throws IOException {
    yaml(with(), "用户: {maximum-size: 5}", "订单: {maximum-size: 7}")
        .run(
            context -> {
              assertThat(capacity(context, "用户")).isEqualTo(5);
              assertThat(capacity(context, "订单")).isEqualTo(7);
            });
    warnings.assertNone();
  }

  @Test
  void aVariableOverridesOneOptionOfAFileHoweverEachSpellsTheName() throws IOException {
    yaml(
            withVariable("EBB_CACHES_USERSBYID_MAXIMUMSIZE", "4"),
            "'[users:byId]': {maximum-size: 9, expire-after-write: 3m}")
        .run(
            context -> {
              assertThat(minutesRead(context, "users:byId")).isEqualTo(3);
              assertThat(capacity(context, "users:byId")).isEqualTo(4);
            });
    warnings.assertNone();
  }

  @Test
  void bracketsTellSimilarNamesApart() {
    with("ebb.caches[a.b].maximum-size=5", "ebb.caches[a-b].maximum-size=7")
        .run(
            context -> {
              assertThat(capacity(context, "a.b")).isEqualTo(5);
              assertThat(capacity(context, "a-b")).isEqualTo(7);
              assertThat(capacity(context, "aB")).isEqualTo(UNBOUNDED);
            });
    warnings.assertNone();
  }

  @Test
  void twoSpellingsThatDisagreeAreNamedAndTheExactOneWins() throws IOException {
    yaml(with(), "user-profiles: {maximum-size: 5}", "userProfiles: {maximum-size: 7}")
        .run(context -> assertThat(capacity(context, "userProfiles")).isEqualTo(7));
    warnings.assertOne("user-profiles.maximum-size", "userProfiles.maximum-size", "disagree");
  }

  @Test
  void oneSpellingThatReachesTwoCachesIsNamedOnce() {
    with("ebb.caches.ab.maximum-size=5", "spring.cache.cache-names=a-b,a.b,aB")
        .run(context -> assertThat(capacity(context, "a.b")).isEqualTo(5));
    warnings.assertOne("ebb.caches.ab.maximum-size", "\"a-b\" and \"a.b\"", "brackets");
  }

  @ParameterizedTest
  @ValueSource(strings = {".users:byId", "[users:byId]", ".all users"})
  void aNameThatAPropertiesFileCutsShortIsExplained(String spelling) throws IOException {
    String line = "ebb.caches" + spelling + ".maximum-size=5";
    assertFails(file(with(), line, UTF_8, new PropertiesPropertySourceLoader()), "backslash");
  }

  private void assertOnlyLimited(String name, ApplicationContextRunner runner) {
    runner.run(
        context -> {
          assertThat(capacity(context, name)).isEqualTo(5);
          assertThat(capacity(context, name + "é")).isEqualTo(UNBOUNDED);
        });
    warnings.assertNone();
  }

  private static ApplicationContextRunner yaml(ApplicationContextRunner runner, String... caches)
      throws IOException {
    String text = "ebb:\n  caches:\n    " + String.join("\n    ", caches);
    return file(runner, text, UTF_8, new YamlPropertySourceLoader());
  }

  private static ApplicationContextRunner file(
      ApplicationContextRunner runner, String text, Charset charset, PropertySourceLoader loader)
      throws IOException {
    var content =
        new ByteArrayResource(text.getBytes(charset)) {
          @Override
          public String getFilename() {
            return "application." + loader.getFileExtensions()[0];
          }
        };
    PropertySource<?> file = loader.load("file", content).get(0);
    return runner.withInitializer(c -> c.getEnvironment().getPropertySources().addLast(file));
  }
}
