package dev.ebbcache.benchmarks.map;

import com.github.benmanes.caffeine.cache.Interner;
import com.google.common.collect.Interners;
import dev.ebbcache.map.WeakInterner;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.UnaryOperator;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Interners that hold 65,536 live instances. */
public class InternerBenchmark extends Defaults {
  @Param({"ebb", "guava", "caffeine"})
  public String impl;

  private UnaryOperator<Object> interner;
  private Object[] canonical;
  private Object[] sequence;

  @Setup
  public void fill() {
    interner =
        switch (impl) {
          case "ebb" -> WeakInterner.builder().build()::intern;
          case "guava" -> Interners.newWeakInterner()::intern;
          case "caffeine" -> Interner.newWeakInterner()::intern;
          default -> throw new IllegalArgumentException("No such contender here: " + impl);
        };
    canonical = new Object[Requests.KEYS];
    Arrays.setAll(canonical, number -> interner.apply(Id.numbered(number)));
    sequence = Requests.skewed(number -> ((Id) canonical[number]).copy());
    System.gc();
  }

  @Benchmark
  public Object present(Requests requests) {
    return interner.apply(requests.next(sequence));
  }

  /** Every sample is new and dies at once, in the small heap of {@link ChurnBenchmark}. */
  @Benchmark
  @Fork(
      value = 3,
      jvmArgs = {"-XX:+UseG1GC", "-Xbatch", "-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch"})
  public Object churn() {
    return interner.apply(new Id(ThreadLocalRandom.current().nextLong()));
  }
}
