package dev.ebbcache.benchmarks.map;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * Every key dies as soon as it is inserted. The heap is small, so that it turns over many times in
 * a run, and a map pays for its dead entries while it is measured. A strong map has no place here.
 */
@Fork(
    value = 3,
    jvmArgs = {"-XX:+UseG1GC", "-Xbatch", "-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch"})
public class ChurnBenchmark extends Defaults {
  @State(Scope.Benchmark)
  public static class ByIdentity {
    @Param({"ebb", "weakHashMap", "guava", "caffeine", "weakLockFree"})
    public String impl;

    private Store store;

    @Setup
    public void build() {
      store = Store.forIdentityKeys(impl);
    }
  }

  @State(Scope.Benchmark)
  public static class ByEquals {
    @Param({"ebb", "weakHashMap"})
    public String impl;

    private Store store;

    @Setup
    public void build() {
      store = Store.forEqualKeys(impl);
    }
  }

  @Benchmark
  public @Nullable Object identityKeys(ByIdentity map) {
    return map.store.put(new Object(), "value");
  }

  @Benchmark
  public @Nullable Object equalKeys(ByEquals map) {
    return map.store.put(new Id(ThreadLocalRandom.current().nextLong()), "value");
  }
}
