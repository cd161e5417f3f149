package dev.ebbcache.benchmarks.map;

import java.util.Arrays;
import java.util.Random;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/**
 * Uniform requests to maps far larger than the processor's caches. Ebb scales as well as the strong
 * map if its ratio to that map is no lower at ten million entries than at one million. The young
 * generation is large enough that filling a map needs no collection.
 */
@Fork(
    value = 3,
    jvmArgs = {"-XX:+UseG1GC", "-Xbatch", "-Xms3g", "-Xmx3g", "-Xmn1500m"})
public class ScalingBenchmark extends Defaults {
  private static final int SEQUENCE_LENGTH = 1 << 23;

  @Param({"ebb", "limitStrongMap"})
  public String impl;

  @Param({"1000000", "10000000"})
  public int entries;

  private Store store;
  private Object[] keys;
  private Object[] sequence;

  @Setup
  public void fill() {
    store = Store.forIdentityKeys(impl);
    keys = new Object[entries];
    Arrays.setAll(keys, i -> new Object());
    for (Object key : keys) {
      store.put(key, "first");
    }
    Random random = new Random(1);
    sequence = new Object[SEQUENCE_LENGTH];
    Arrays.setAll(sequence, i -> keys[random.nextInt(entries)]);
    System.gc();
  }

  @Benchmark
  public @Nullable Object read(Requests requests) {
    return store.get(requests.next(sequence));
  }

  /** The value is a constant: storing new objects at random would time G1's remembered sets. */
  @Benchmark
  public @Nullable Object readWrite(Requests requests) {
    Object key = requests.next(sequence);
    return requests.isEveryFourth() ? store.put(key, "second") : store.get(key);
  }
}
