package dev.ebbcache.benchmarks.cleanup;

import java.lang.ref.Reference;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;

/** The life of a resource that is used correctly: it is registered, and soon closed. */
@State(Scope.Benchmark)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 4, time = 1)
@Fork(
    value = 1,
    jvmArgs = {"-Xms1g", "-Xmx1g", "-XX:+UseG1GC", "-XX:+AlwaysPreTouch"})
public class RegisterAndCloseBenchmark {
  @Param public Contender impl;

  private Contender.Registrar cleaner;

  /** What one thread's actions free. */
  @State(Scope.Thread)
  public static class Pool {
    long freed;
  }

  @Setup
  public void createCleaner() {
    cleaner = impl.create();
  }

  @Benchmark
  @Threads(1)
  public void oneThread(Pool pool) {
    registerAndClose(pool);
  }

  @Benchmark
  @Threads(2)
  public void twoThreads(Pool pool) {
    registerAndClose(pool);
  }

  private void registerAndClose(Pool pool) {
    Object owner = new Object();
    try {
      // The action captures a reference, so that Ebb's capture check has a field to judge.
      cleaner.register(owner, () -> pool.freed++).clean();
    } finally {
      Reference.reachabilityFence(owner);
    }
  }
}
