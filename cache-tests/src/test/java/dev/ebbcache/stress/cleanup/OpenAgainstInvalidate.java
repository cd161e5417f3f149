package dev.ebbcache.stress.cleanup;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ebbcache.cache.Lease;
import dev.ebbcache.cache.ResourceCache;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** The opening of a value against a change of its source, which is followed by an invalidation. */
@JCStressTest
@Outcome(
    id = {"0, 1", "1, 1"},
    expect = ACCEPTABLE,
    desc = "The cache ends up with the new version.")
@Outcome(expect = FORBIDDEN, desc = "The old version outlived the invalidation.")
@State
public class OpenAgainstInvalidate {
  private static final ResourceCache<AtomicInteger, Version> CACHE =
      ResourceCache.builder()
          .maximumSize(Long.MAX_VALUE)
          .build(source -> new Version(source.get()));

  private final AtomicInteger source = new AtomicInteger();

  @Actor
  public void open(II_Result result) {
    result.r1 = read();
  }

  @Actor
  public void change() {
    source.set(1);
    CACHE.invalidate(source);
  }

  @Arbiter
  public void readAgain(II_Result result) {
    result.r2 = read();
    CACHE.invalidate(source);
  }

  private int read() {
    try (Lease<Version> lease = CACHE.acquire(source)) {
      return lease.get().number();
    }
  }

  private record Version(int number) implements AutoCloseable {
    @Override
    public void close() {}
  }
}
