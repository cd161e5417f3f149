package dev.ebbcache.benchmarks.service;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.cache.CacheBuilder;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.heap.HeapBudget;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A cache configuration under test.
 *
 * @param kind the library and its mode
 * @param percent the share of the heap that hand-sized caches are given together, or else 0
 */
record Contender(Kind kind, int percent) {
  enum Kind {
    EBB("ebb", "Ebb, untuned"),
    EBB_FILLING("ebb-filling", "Ebb, maximizeHitRate"),
    EBB_BASELINE("ebb-baseline", "Ebb, baseline build"),
    CAFFEINE_SOFT("caffeine-soft", "Caffeine softValues"),
    GUAVA_SOFT("guava-soft", "Guava softValues"),
    CAFFEINE_SIZED("caffeine-N", "Caffeine, N% of heap"),
    CAFFEINE_INFORMED("informed-N", "Caffeine, N% informed");

    private final String id;
    private final String label;

    Kind(String id, String label) {
      this.id = id;
      this.label = label;
    }
  }

  static Contender parse(String id) {
    for (Kind kind : Kind.values()) {
      if (id.matches(kind.id.replace("N", "[1-9]\\d?"))) {
        String digits = id.replaceAll("\\D", "");
        return new Contender(kind, digits.isEmpty() ? 0 : Integer.parseInt(digits));
      }
    }
    throw new IllegalArgumentException(
        Arrays.stream(Kind.values())
            .map(kind -> kind.id)
            .collect(
                Collectors.joining(", ", "'" + id + "' is none of ", ", with N from 1 to 99")));
  }

  String id() {
    return kind.id.replace("N", String.valueOf(percent));
  }

  String label() {
    return kind.label.replace("N", String.valueOf(percent));
  }

  boolean isEbb() {
    return kind.id.startsWith("ebb");
  }

  boolean isSized() {
    return percent > 0;
  }

  /**
   * Builds the workload's caches. Those that are sized by hand hold nothing until {@link #size}.
   */
  List<Subject> build(Workload workload) {
    return Stream.generate(factory(workload)).limit(workload.caches).toList();
  }

  private Supplier<Subject> factory(Workload workload) {
    return switch (kind) {
      case EBB -> () -> Subject.explained(SoftCache.builder().build());
      // An older build may have no account of its size to give.
      case EBB_BASELINE -> () -> Subject.of(SoftCache.builder().build(), () -> "");
      case EBB_FILLING -> {
        HeapBudget budget = HeapBudget.builder().maximizeHitRate(true).build();
        yield () -> Subject.explained(SoftCache.builder().heapBudget(budget).build());
      }
      case CAFFEINE_SOFT -> () -> Subject.of(Caffeine.newBuilder().softValues().build());
      case GUAVA_SOFT -> () -> Subject.ofGuava(CacheBuilder.newBuilder().softValues().build());
      case CAFFEINE_SIZED, CAFFEINE_INFORMED ->
          () ->
              Subject.of(
                  workload.shape == ValueShape.MIXED
                      ? Caffeine.newBuilder().maximumWeight(0).weigher(Contender::weigh).build()
                      : Caffeine.newBuilder().maximumSize(0).build());
    };
  }

  private static int weigh(Long key, Object value) {
    return ((byte[]) value).length + Workload.ENTRY_OVERHEAD;
  }

  /** Sizes the caches for this traffic, as an operator would who never misses a change. */
  void size(List<Subject> caches, Workload workload, List<Traffic> traffic) {
    long entryWeight = workload.shape == ValueShape.MIXED ? workload.entryBytes() : 1;
    long[] split = split(workload.entries(percent), traffic);
    for (int i = 0; i < split.length; i++) {
      caches.get(i).setMaximum().accept(split[i] * entryWeight);
    }
  }

  /** An informed split serves the dearest misses first, and gives nothing where nothing can hit. */
  long[] split(long entries, List<Traffic> traffic) {
    long[] split = new long[traffic.size()];
    if (kind != Kind.CAFFEINE_INFORMED) {
      Arrays.fill(split, entries / split.length);
      return split;
    }
    List<Traffic> useful = traffic.stream().filter(Traffic::canHit).toList();
    for (int i = 0; i < split.length; i++) {
      Traffic own = traffic.get(i);
      if (own.canHit()) {
        long cost = own.missNanos();
        long dearer =
            useful.stream().filter(t -> t.missNanos() > cost).mapToLong(Traffic::keys).sum();
        long alike = useful.stream().filter(t -> t.missNanos() == cost).count();
        split[i] = Math.min(own.keys(), Math.max(0, entries - dearer) / alike);
      }
    }
    return split;
  }
}
