package dev.ebbcache.spring.shop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.spring.EbbCacheCustomizer;
import dev.ebbcache.spring.EbbCacheManager;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;

class TwoManagersTest {
  @Test
  void bothManagersCachesAreInOneScrapeOnce() throws IOException {
    try (RunningShop shop = new RunningShop(Managers.class)) {
      Cache titles = shop.bean("localCacheManager", CacheManager.class).getCache("titles");
      titles.put("k", "v");

      assertThat(shop.actuator("prometheus").lines().filter(l -> l.startsWith("cache_size{")))
          .filteredOn(line -> !line.contains("cache_manager=\"none\""))
          .containsExactlyInAnyOrder(
              "cache_size{cache=\"tokens\",cache_manager=\"caffeine\",name=\"tokens\"} 0.0",
              "cache_size{cache=\"titles\",cache_manager=\"local\",name=\"titles\"} 1.0");
      SoftCache<?, ?> entries = (SoftCache<?, ?>) titles.getNativeCache();
      assertThat(entries.stats().estimatedBytes()).as("the customizer's weight").hasValue(101);
    }
  }

  static class Managers {
    @Bean
    EbbCacheCustomizer limitTitles() {
      return (name, cache) -> {
        if (name.equals("titles")) {
          cache.maximumBytes(1 << 20);
          cache.weigher((key, value) -> value instanceof String text ? 100 + text.length() : 100);
        }
      };
    }

    @Bean
    @Primary
    CacheManager localCacheManager(EbbCacheManager.Builder builder) {
      return builder.build();
    }

    @Bean
    CacheManager caffeineCacheManager() {
      CaffeineCacheManager manager = new CaffeineCacheManager();
      manager.setCacheSpecification("recordStats");
      manager.setCacheNames(List.of("tokens"));
      return manager;
    }
  }
}
