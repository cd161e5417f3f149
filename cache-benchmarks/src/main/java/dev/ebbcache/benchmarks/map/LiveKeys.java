package dev.ebbcache.benchmarks.map;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Skewed requests to a map of 65,536 keys that all stay alive. */
public abstract class LiveKeys extends Defaults {
  private Store store;
  private Object[] stored;
  private Object[] sequence;

  abstract Store newStore();

  abstract Object newKey(int number);

  /** Returns the instance with which callers ask for a stored key. */
  abstract Object lookUpKey(Object storedKey);

  @Setup
  public void fill() {
    store = newStore();
    stored = new Object[Requests.KEYS];
    Arrays.setAll(stored, this::newKey);
    for (Object key : stored) {
      store.put(key, new Object());
    }
    sequence = Requests.skewed(number -> lookUpKey(stored[number]));
    // Long-lived maps are in the old generation, where a write costs a card mark.
    System.gc();
  }

  @Benchmark
  public @Nullable Object read(Requests requests) {
    return store.get(requests.next(sequence));
  }

  /** Three reads, then one overwrite with a new value. */
  @Benchmark
  public @Nullable Object readWrite(Requests requests) {
    Object key = requests.next(sequence);
    return requests.isEveryFourth() ? store.put(key, new Object()) : store.get(key);
  }

  /** The same with two long-lived values, which leaves out the cost of passing new objects. */
  @Benchmark
  public @Nullable Object readWriteOldValues(Requests requests) {
    Object key = requests.next(sequence);
    return requests.isEveryFourth() ? store.put(key, requests.oneOfTwoValues()) : store.get(key);
  }

  @Benchmark
  public Object computeIfAbsent(Requests requests) {
    return store.computeIfAbsent(requests.next(sequence), key -> new Object());
  }
}
