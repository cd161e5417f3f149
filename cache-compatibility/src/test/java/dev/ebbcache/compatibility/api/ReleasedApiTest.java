package dev.ebbcache.compatibility.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.metrics.EbbMetrics;
import dev.ebbcache.redis.RedisNearCache;
import dev.ebbcache.spring.EbbCacheManager;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class ReleasedApiTest {
  @Test
  void codeWrittenAgainstTheReleaseStillCompilesAndLinks(@TempDir Path scratch) throws Exception {
    List<String> released =
        Files.readAllLines(Path.of("released-api.txt")).stream()
            .filter(line -> !line.startsWith("#"))
            .toList();
    List<String> current =
        Signatures.of(
            List.of(
                home(SoftCache.class),
                home(EbbMetrics.class),
                home(EbbCacheManager.class),
                home(RedisNearCache.class)));

    assertThat(released).isNotEmpty();
    assertThat(Incompatibilities.between(released, current, scratch))
        .as("changes that break users of the released API")
        .isEmpty();
  }

  private static Path home(Class<?> type) throws URISyntaxException {
    return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
  }
}
