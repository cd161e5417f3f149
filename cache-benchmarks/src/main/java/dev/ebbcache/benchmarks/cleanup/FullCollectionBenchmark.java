package dev.ebbcache.benchmarks.cleanup;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** How long a full collection takes while five million owners are registered and alive. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 2)
@Measurement(iterations = 8)
@Fork(
    value = 1,
    jvmArgs = {"-Xms2g", "-Xmx2g", "-XX:+UseG1GC"})
public class FullCollectionBenchmark {
  private static final int OWNERS = 5_000_000;

  @Param public Contender impl;

  // Fields, so that they stay reachable.
  Contender.Registrar cleaner;
  Object[] owners;

  @Setup
  public void register() {
    cleaner = impl.create();
    owners = new Object[OWNERS];
    for (int i = 0; i < OWNERS; i++) {
      owners[i] = new Object();
      cleaner.register(owners[i], () -> {});
    }
  }

  @Benchmark
  public void fullCollection() {
    System.gc();
  }
}
