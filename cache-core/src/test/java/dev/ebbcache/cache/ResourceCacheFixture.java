package dev.ebbcache.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.CapturedLog;
import dev.ebbcache.testing.Waiting;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;

/** A drainer for each test, and a check after it that all that was opened was closed once. */
abstract class ResourceCacheFixture {
  final CapturedLog log = new CapturedLog();
  final Drainer drainer = Drainer.builder().build();
  final ExecutorService threads = Executors.newCachedThreadPool();
  final AtomicLong nanos = new AtomicLong();
  final Queue<Resource> opened = new ConcurrentLinkedQueue<>();

  private final List<ResourceCache<?, ?>> caches = new ArrayList<>();

  @AfterEach
  void booksBalance() {
    try {
      for (ResourceCache<?, ?> cache : caches) {
        cache.close();
        ResourceCacheStats stats = cache.stats();
        assertThat(stats.openCount()).as("open").isZero();
        assertThat(stats.activeLeaseCount()).as("leases").isZero();
        assertThat(stats.estimatedSize()).as("size").isZero();
        assertThat(Arrays.stream(RemovalCause.values()).mapToLong(stats::removalCount).sum())
            .as("removed")
            .isEqualTo(stats.insertCount());
      }
      assertThat(opened).allMatch(resource -> resource.closes.get() == 1, "closed once");
    } finally {
      threads.shutdownNow();
      drainer.close();
      log.close();
    }
  }

  ResourceCache.Builder builder() {
    return ResourceCache.builder().drainer(drainer).ticker(nanos::get);
  }

  ResourceCache<String, Resource> build(ResourceCache.Builder builder) {
    return build(builder, key -> open());
  }

  ResourceCache<String, Resource> build(
      ResourceCache.Builder builder, ResourceCache.Opener<String, Resource> opener) {
    ResourceCache<String, Resource> cache = builder.build(opener);
    caches.add(cache);
    return cache;
  }

  Resource open() {
    return open(() -> {});
  }

  Resource open(AutoCloseable onClose) {
    Resource resource = new Resource(onClose);
    opened.add(resource);
    return resource;
  }

  /** Acquires the key, returns the lease, and gives the value for the test to watch. */
  static Resource touch(ResourceCache<String, Resource> cache, String key) {
    try (Lease<Resource> lease = cache.acquire(key)) {
      assertThat(lease.get().isOpen()).isTrue();
      return lease.get();
    }
  }

  void flush() {
    assertThat(drainer.flush(Waiting.PATIENCE)).isTrue();
  }

  @SuppressWarnings("try") // Its close may throw InterruptedException, as a user's may.
  static final class Resource implements AutoCloseable {
    final AtomicInteger closes = new AtomicInteger();
    volatile Thread closer;
    private final AutoCloseable onClose;

    Resource(AutoCloseable onClose) {
      this.onClose = onClose;
    }

    boolean isOpen() {
      return closes.get() == 0;
    }

    @Override
    public void close() throws Exception {
      closer = Thread.currentThread();
      closes.incrementAndGet();
      onClose.close();
    }
  }
}
