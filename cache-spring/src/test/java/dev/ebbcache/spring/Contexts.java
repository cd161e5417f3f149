package dev.ebbcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.core.env.StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

import dev.ebbcache.cache.SoftCache;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Starts contexts with Ebb in them, and finds a cache's options by watching what it does. */
final class Contexts {
  /** The {@link #capacity} of a cache with no maximum. */
  static final int UNBOUNDED = 50;

  /** The {@link #minutesUnread} or {@link #minutesRead} of an entry that does not expire. */
  static final int FOR_EVER = 100;

  private Contexts() {}

  static ApplicationContextRunner with(String... properties) {
    Clock clock = new Clock();
    return new ApplicationContextRunner()
        .withConfiguration(AutoConfigurations.of(EbbAutoConfiguration.class))
        .withBean(Clock.class, () -> clock)
        .withPropertyValues(properties);
  }

  static ApplicationContextRunner withVariable(String name, String value) {
    var variables =
        new SystemEnvironmentPropertySource(
            SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, Map.of(name, value));
    return with()
        .withInitializer(
            c -> c.getEnvironment().getPropertySources().replace(variables.getName(), variables));
  }

  static void assertFails(ApplicationContextRunner start, String... parts) {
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

  static Cache cache(ApplicationContext context, String name) {
    return context.getBean(CacheManager.class).getCache(name);
  }

  static SoftCache<?, ?> entries(ApplicationContext context, String name) {
    return (SoftCache<?, ?>) cache(context, name).getNativeCache();
  }

  static void advance(ApplicationContext context, Duration time) {
    context.getBean(Clock.class).nanos.addAndGet(time.toNanos());
  }

  /** Returns how many entries the cache keeps. */
  static long capacity(ApplicationContext context, String name) {
    for (int i = 0; i < UNBOUNDED; i++) {
      cache(context, name).put(i, "value");
    }
    entries(context, name).cleanUp();
    return entries(context, name).estimatedSize();
  }

  /** Returns how long an entry lives that is read every half minute. */
  static int minutesRead(ApplicationContext context, String name) {
    Cache cache = cache(context, name);
    cache.put("k", "v");
    int halves = 0;
    while (halves < 2 * FOR_EVER && cache.get("k") != null) {
      advance(context, Duration.ofSeconds(30));
      halves++;
    }
    return halves / 2;
  }

  /** Returns how long an entry lives that nobody reads. */
  static int minutesUnread(ApplicationContext context, String name) {
    Cache cache = cache(context, name);
    for (int minutes = 1; minutes < FOR_EVER; minutes++) {
      cache.put("k", "v");
      advance(context, Duration.ofMinutes(minutes));
      if (cache.get("k") == null) {
        return minutes;
      }
    }
    return FOR_EVER;
  }

  /** Returns the JSON that describes the properties to IDEs. */
  static String metadata() throws IOException, URISyntaxException {
    var classes = EbbCacheManager.class.getProtectionDomain().getCodeSource().getLocation();
    return Files.readString(
        Path.of(classes.toURI()).resolve("META-INF/spring-configuration-metadata.json"));
  }

  private static final class Clock implements EbbCacheCustomizer {
    private final AtomicLong nanos = new AtomicLong();

    @Override
    public void customize(String name, SoftCache.Builder<Object, Object> builder) {
      builder.ticker(nanos::get);
    }
  }
}
