package dev.ebbcache.stress.cleanup;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ebbcache.cache.Lease;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cleanup.LeakTracing;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.III_Result;

/** A lease on a cached value against its eviction by another key, in a cache of one. */
@JCStressTest
@Outcome(id = "0, 2, 2", expect = ACCEPTABLE, desc = "Leased the cached value.")
@Outcome(id = "0, 3, 3", expect = ACCEPTABLE, desc = "It had gone, and was opened again.")
@Outcome(expect = FORBIDDEN, desc = "Closed while leased, twice or never.")
@State
public class LeaseAgainstEviction {
  private final AtomicInteger opens = new AtomicInteger();
  private final AtomicInteger closes = new AtomicInteger();
  private final ResourceCache<String, Resource> cache =
      ResourceCache.builder()
          .maximumSize(1)
          .leakTracing(LeakTracing.OFF)
          .build(key -> new Resource(opens, closes));

  public LeaseAgainstEviction() {
    cache.acquire("old").close();
  }

  @Actor
  public void lease(III_Result result) {
    try (Lease<Resource> lease = cache.acquire("old")) {
      result.r1 = lease.get().closed ? 1 : 0;
    }
  }

  @Actor
  public void evict() {
    cache.acquire("new").close();
    cache.invalidate("old"); // Its close is on this thread, where a worker's would come too late.
  }

  @Arbiter
  public void count(III_Result result) {
    cache.close();
    result.r2 = opens.get();
    result.r3 = closes.get();
  }

  private static final class Resource implements AutoCloseable {
    private final AtomicInteger closes;
    volatile boolean closed;

    Resource(AtomicInteger opens, AtomicInteger closes) {
      this.closes = closes;
      opens.incrementAndGet();
    }

    @Override
    public void close() {
      closed = true;
      closes.incrementAndGet();
    }
  }
}
