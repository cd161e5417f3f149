package dev.ebbcache.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.Lease;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.ResourceCacheStats;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/** A resource cache that evicts and expires, and whose leases are sometimes forgotten. */
final class ResourceCacheExercise implements Exercise {
  private final AtomicLong open = new AtomicLong();
  private final ResourceCache<Integer, Resource> cache =
      ResourceCache.builder()
          .name("resources")
          .maximumSize(64)
          .expireAfterWrite(Duration.ofMillis(100))
          .build(key -> new Resource());
  private final Faults.Invariant once;
  private final Faults.Invariant leased;

  ResourceCacheExercise(Faults faults) {
    once = faults.invariant("a resource is closed at most once");
    leased = faults.invariant("a leased resource is open");
  }

  @Override
  public void step(ThreadLocalRandom random) {
    int key = random.nextInt(128);
    switch (random.nextInt(20)) {
      case 0 -> cache.acquire(key).get();
      case 1, 2 -> cache.invalidate(key);
      default -> {
        try (Lease<Resource> lease = cache.acquire(key)) {
          leased.check(!lease.get().closed.get());
        }
      }
    }
  }

  @Override
  public void release() {
    cache.invalidateAll();
  }

  @Override
  public void audit() {
    ResourceCacheStats now = cache.stats();
    assertThat(open.get()).as("resources still open").isZero();
    assertThat(now.openCount()).as("open, by the stats").isZero();
    assertThat(now.activeLeaseCount()).as("leases").isZero();
    assertThat(now.estimatedSize()).as("size").isZero();
    assertThat(RemovalLedger.total(now::removalCount)).as("removed").isEqualTo(now.insertCount());
  }

  @Override
  public String summary() {
    return "resource cache: " + cache.stats();
  }

  private final class Resource implements AutoCloseable {
    final AtomicBoolean closed = new AtomicBoolean();

    Resource() {
      Faults.misbehave();
      open.incrementAndGet();
    }

    @Override
    public void close() {
      once.check(!closed.getAndSet(true));
      open.decrementAndGet();
      Faults.misbehave();
    }
  }
}
