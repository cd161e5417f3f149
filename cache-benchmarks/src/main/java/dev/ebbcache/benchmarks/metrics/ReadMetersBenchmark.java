package dev.ebbcache.benchmarks.metrics;

import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.metrics.EbbMetrics;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Reads every meter of a map, both kinds of cache and a cleaner, with a million entries in each.
 * The limit has a thousand, so a ratio near 1 says that the cost does not grow with the entries.
 */
@State(Scope.Benchmark)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 10, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(
    value = 1,
    jvmArgs = {"-Xms2g", "-Xmx2g", "-XX:+UseG1GC"})
public class ReadMetersBenchmark {
  @Param({"ebb", "limitThousandEntries"})
  public String impl;

  private final MeterRegistry registry = new SimpleMeterRegistry();

  /** The meters keep no component alive, and the map and the cleaner no key. */
  private final List<Object> kept = new ArrayList<>();

  @Setup
  public void fill() {
    int entries = impl.equals("ebb") ? 1_000_000 : 1_000;
    WeakKeyMap<Object, String> map = WeakKeyMap.identityKeys().name("map").build();
    SoftCache<Object, String> cache = SoftCache.builder().name("cache").build();
    ResourceCache<Object, AutoCloseable> resources =
        ResourceCache.builder().name("resources").maximumSize(entries).build(key -> () -> {});
    ResourceCleaner cleaner = ResourceCleaner.builder().name("cleaner").build();
    kept.addAll(List.of(map, cache, resources, cleaner));
    for (int i = 0; i < entries; i++) {
      Object key = new Object();
      kept.add(key);
      map.put(key, "value");
      cache.put(key, "value");
      resources.acquire(key).close();
      cleaner.register(key, () -> {});
    }
    new EbbMetrics().bindTo(registry);
  }

  @Benchmark
  public double readAll() {
    double sum = 0;
    for (Meter meter : registry.getMeters()) {
      for (var measurement : meter.measure()) {
        sum += measurement.getValue();
      }
    }
    return sum;
  }
}
