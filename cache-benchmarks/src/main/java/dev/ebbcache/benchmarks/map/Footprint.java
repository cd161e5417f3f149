package dev.ebbcache.benchmarks.map;

import com.blogspot.mydailyjava.weaklockfree.WeakConcurrentMap;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;
import org.openjdk.jol.info.GraphStats;
import org.openjdk.jol.vm.VM;

/** Prints, by JOL's count, what each map costs empty and for each entry, less keys and values. */
public final class Footprint {
  private static final List<String> CONTENDERS =
      List.of("ebb", "weakHashMap", "guava", "caffeine", "weakLockFree", "limitStrongMap");

  /** The contenders whose growth to ten million entries is compared. */
  private static final List<String> SCALED = List.of("ebb", "limitStrongMap");

  private static final int EMPTY_MAPS = 100;

  /** Without these JOL throws and catches exceptions for each field, and takes many minutes. */
  private static final List<String> FLAGS =
      List.of(
          "-Djdk.attach.allowAttachSelf=true",
          "--add-opens=java.base/java.lang.ref=ALL-UNNAMED",
          "--add-opens=java.base/java.util=ALL-UNNAMED",
          "--add-opens=java.base/java.util.concurrent=ALL-UNNAMED");

  static {
    // The first lets JOL read records and lambdas; the second skips a slow step that adds nothing.
    System.setProperty("jol.magicFieldOffset", "true");
    System.setProperty("jol.skipHotspotSAAttach", "true");
  }

  private Footprint() {}

  public static void main(String[] args) {
    if (!ManagementFactory.getRuntimeMXBean().getInputArguments().containsAll(FLAGS)) {
      System.err.println("Run this with " + String.join(" ", FLAGS));
      System.exit(2);
    }
    System.out.printf("%-16s%12s%16s%16s%n", "bytes", "empty map", "entry of 1M", "entry of 10M");
    for (String impl : CONTENDERS) {
      System.out.printf(
          "%-16s%12d%16.1f%16s%n",
          impl,
          emptyBytes(impl),
          bytesPerEntry(impl, 1_000_000),
          SCALED.contains(impl) ? "%.1f".formatted(bytesPerEntry(impl, 10_000_000)) : "");
    }
  }

  /** What one more empty map costs, which leaves out whatever all of them share. */
  private static long emptyBytes(String impl) {
    Store[] stores = new Store[1 + EMPTY_MAPS];
    Arrays.setAll(stores, i -> newStore(impl));
    long adapter = VM.current().sizeOf(stores[0]);
    size(stores[0]); // JOL's own reflection grows the classes that a map may lead to.
    return (size((Object[]) stores) - size(stores[0])) / EMPTY_MAPS - adapter;
  }

  private static double bytesPerEntry(String impl, int entries) {
    Store store = newStore(impl);
    Object[] keys = new Object[entries];
    Arrays.setAll(keys, i -> new Object());
    for (Object key : keys) {
      store.put(key, "value");
    }
    // The threads of a map in use lead to much that is not the map. An empty one leads there too.
    Store empty = newStore(impl);
    long shared = size(empty);
    long keyBytes = VM.current().sizeOf(keys) + entries * VM.current().sizeOf(keys[0]);
    return (double) (size(store, keys) - keyBytes - shared) / entries;
  }

  /** A cleaner thread of weak-lock-free leads to all such threads, and so to every other map. */
  private static Store newStore(String impl) {
    return impl.equals("weakLockFree")
        ? new Store.OfWeakLockFree(new WeakConcurrentMap<>(/* cleanerThread= */ false))
        : Store.forIdentityKeys(impl);
  }

  private static long size(Object... roots) {
    return GraphStats.parseInstance(roots).totalSize();
  }
}
