package dev.ebbcache.redis;

import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.lettuce.core.RedisURI;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** What is refused before any connection is made. */
class BuilderTest {
  @Test
  void aUriMustNameOneServer() {
    RedisURI sentinels = RedisURI.create("redis-sentinel://secret@127.0.0.1#primary");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> RedisNearCache.builder(sentinels, ValueCodec.utf8()))
        .withMessageContaining("Sentinels")
        .withMessageNotContaining("secret");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> RedisNearCache.builder(new RedisURI(), ValueCodec.utf8()))
        .withMessageContaining("host");
  }

  @Test
  void aUriWithSeveralHostsIsRefused() {
    RedisURI nodes = RedisURI.create("redis://secret@127.0.0.1:7000,127.0.0.1:7001");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> RedisNearCache.builder(nodes, ValueCodec.utf8()))
        .withMessageContaining("Cluster")
        .withMessageNotContaining("secret");
  }

  @Test
  void aDurationOutOfRangeIsRefusedByName() {
    var builder = RedisNearCache.builder(RedisURI.create("redis://127.0.0.1"), ValueCodec.utf8());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.maximumStaleness(Duration.ofMillis(9)))
        .withMessageContaining("maximumStaleness must be at least 10 ms");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.maximumLifetime(Duration.ZERO))
        .withMessageContaining("maximumLifetime");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.timeout(Duration.ofSeconds(-1)))
        .withMessageContaining("timeout");
  }
}
