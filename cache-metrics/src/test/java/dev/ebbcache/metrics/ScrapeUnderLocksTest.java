package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import java.io.StringReader;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;

/** A scrape ends while another thread is parked under each lock that user code can run under. */
class ScrapeUnderLocksTest extends BoundRegistry {
  private final Semaphore gate = new Semaphore(0);
  private volatile Thread holder;

  /**
   * Parks the holder's thread the first time. Caffeine reads its ticker under its eviction lock.
   */
  private long park() {
    if (Thread.currentThread().equals(holder)) {
      gate.acquireUninterruptibly();
      gate.release();
    }
    return 0;
  }

  private void scrapeWhileParkedIn(Runnable call) throws InterruptedException {
    holder = new Thread(call);
    holder.start();
    try {
      Waiting.untilAsserted(() -> assertThat(gate.hasQueuedThreads()).isTrue());
      assertThat(assertTimeoutPreemptively(Duration.ofSeconds(30), () -> registry.scrape()))
          .contains("ebb_entries{component=\"x\"");
    } finally {
      gate.release();
      holder.join();
    }
  }

  @Test
  void aMapsCompute() throws InterruptedException {
    WeakKeyMap<Object, Long> map =
        keep(WeakKeyMap.identityKeys().name("x").drainer(drainer).build());

    scrapeWhileParkedIn(() -> map.compute(this, (key, value) -> park()));
  }

  @Test
  void aSoftCachesEviction() throws InterruptedException {
    SoftCache<String, String> cache =
        keep(
            SoftCache.builder()
                .name("x")
                .drainer(drainer)
                .weigher((key, value) -> 1)
                .expireAfterWrite(Duration.ofHours(1))
                .ticker(this::park)
                .build());
    cache.put("key", "value");

    scrapeWhileParkedIn(cache::cleanUp);
  }

  @Test
  void aResourceCachesEviction() throws InterruptedException {
    ResourceCache<String, StringReader> cache =
        keep(
            ResourceCache.builder()
                .name("x")
                .drainer(drainer)
                .expireAfterWrite(Duration.ofHours(1))
                .ticker(this::park)
                .build(StringReader::new));
    cache.acquire("key").close();

    scrapeWhileParkedIn(cache::cleanUp);
  }
}
