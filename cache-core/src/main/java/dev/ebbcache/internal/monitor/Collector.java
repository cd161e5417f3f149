package dev.ebbcache.internal.monitor;

import dev.ebbcache.internal.monitor.HeapReading.Kind;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/** The collectors of HotSpot, and what their notifications mean. */
@SuppressWarnings("ImmutableEnumChecker") // The lists come from List.of.
enum Collector {
  SERIAL("Tenured Gen", List.of("Copy"), List.of("MarkSweepCompact")),
  PARALLEL("PS Old Gen", List.of("PS Scavenge"), List.of("PS MarkSweep")),

  /** Its young bean also reports mixed collections, and its old bean only full ones. */
  G1("G1 Old Gen", List.of("G1 Young Generation"), List.of("G1 Old Generation")),

  ZGC("ZHeap", List.of(), List.of("ZGC Cycles")),

  /** Minor cycles go on during a major one, so either may see the other's work in the pools. */
  GENERATIONAL_ZGC("ZGC Old Generation", List.of("ZGC Minor Cycles"), List.of("ZGC Major Cycles")),

  SHENANDOAH("Shenandoah", List.of(), List.of("Shenandoah Cycles")),

  /** It reports young, old and global cycles alike. */
  GENERATIONAL_SHENANDOAH("Shenandoah Old Gen", List.of("Shenandoah Cycles"), List.of());

  /** Causes that ask for the whole heap, and that a smaller cache would not have prevented. */
  private static final Set<String> REQUESTS =
      Set.of(
          "System.gc()",
          "Diagnostic Command",
          "JvmtiEnv ForceGarbageCollection",
          "Heap Inspection Initiated GC",
          "Heap Dump Initiated GC");

  /** Causes that are the clock's, or those of memory outside the heap. */
  private static final Set<String> UNRELATED =
      Set.of(
          "G1 Periodic Collection",
          "Timer",
          "Proactive",
          "Warmup",
          "Metadata GC Threshold",
          "Metadata GC Clear Soft References",
          "CodeCache GC Threshold",
          "CodeCache GC Aggressive");

  final String oldPool;

  private final List<String> partialBeans;
  private final List<String> wholeBeans;

  Collector(String oldPool, List<String> partialBeans, List<String> wholeBeans) {
    this.oldPool = oldPool;
    this.partialBeans = partialBeans;
    this.wholeBeans = wholeBeans;
  }

  /**
   * Finds the collector that has these pools and beans.
   *
   * @throws UnsupportedOperationException if there is none
   */
  static Collector of(Collection<String> pools, Collection<String> beans) {
    for (Collector collector : values()) {
      if (pools.contains(collector.oldPool)
          && beans.containsAll(collector.partialBeans)
          && beans.containsAll(collector.wholeBeans)) {
        return collector;
      }
    }
    throw new UnsupportedOperationException("Unknown collector " + beans);
  }

  /** Whether a fuller heap would bring more collections with this cause. */
  static boolean isOwedToTheHeap(String cause) {
    return !REQUESTS.contains(cause) && !UNRELATED.contains(cause);
  }

  /** Whether the application could not allocate while a concurrent cycle with this cause ran. */
  static boolean isStall(String cause) {
    return cause.equals("Allocation Stall");
  }

  /** Other beans report the pauses inside a cycle, with zeros or a nursery full of garbage. */
  boolean endsCollections(String bean) {
    return partialBeans.contains(bean) || wholeBeans.contains(bean);
  }

  /** Whether the application goes on while it collects. */
  boolean isConcurrent() {
    return this != SERIAL && this != PARALLEL && this != G1;
  }

  /** Whether the nursery keeps its size however full the old generation is. */
  boolean hasFixedOldPool() {
    return this == SERIAL || this == PARALLEL;
  }

  /**
   * The old pool's use around one collection.
   *
   * @param afterLast at the end of the collection before
   * @param whenCollected as the pool itself last recorded it. G1 records it after mixed and full
   *     collections, and from JDK 20 after marking, but not after a young collection.
   */
  record OldUse(long afterLast, long before, long after, long whenCollected) {}

  Kind kindOf(String bean, String cause, OldUse old) {
    if (wholeBeans.contains(bean)) {
      return isConcurrent() ? Kind.CYCLE : Kind.FULL;
    }
    // Between collections, only the end of marking frees old regions.
    boolean marked = old.before() < old.afterLast();
    boolean shrank = old.after() < old.before();
    // G1 also frees dead humongous arrays at a young collection, so shrinking alone proves nothing.
    boolean mixed = old.after() == old.whenCollected() && old.after() != old.before();
    return switch (this) {
      case G1 -> marked || mixed ? Kind.MIXED : Kind.YOUNG;
      case GENERATIONAL_SHENANDOAH ->
          REQUESTS.contains(cause) ? Kind.CYCLE : marked || shrank ? Kind.MIXED : Kind.YOUNG;
      default -> Kind.YOUNG;
    };
  }
}
