package dev.ebbcache.internal.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.internal.monitor.Collector.OldUse;
import dev.ebbcache.internal.monitor.HeapReading.Kind;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CollectorTest {
  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "promotion,                    G1, G1 Young Generation, 70, 70, 73, 64, YOUNG",
    "a humongous array is freed,   G1, G1 Young Generation, 70, 71, 70, 64, YOUNG",
    "nothing since the last mixed, G1, G1 Young Generation, 64, 64, 64, 64, YOUNG",
    "mixed,                        G1, G1 Young Generation, 74, 74, 64, 64, MIXED",
    "mixed that promotes more,     G1, G1 Young Generation, 74, 74, 76, 76, MIXED",
    "marking freed whole regions,  G1, G1 Young Generation, 74, 60, 61, 50, MIXED",
    "full,                         G1, G1 Old Generation,   74, 74, 50, 50, FULL",
    "minor beside a major, GENERATIONAL_ZGC, ZGC Minor Cycles, 126, 112, 104, 104, YOUNG",
    "major,                GENERATIONAL_ZGC, ZGC Major Cycles, 104, 96, 86, 86, CYCLE",
    "young, GENERATIONAL_SHENANDOAH, Shenandoah Cycles, 41, 41, 49, 49, YOUNG",
    "mixed, GENERATIONAL_SHENANDOAH, Shenandoah Cycles, 49, 49, 40, 40, MIXED",
    "whole, SHENANDOAH, Shenandoah Cycles, 80, 120, 89, 89, CYCLE",
  })
  void aCollectionIsKnownForWhatItWas(
      String what,
      Collector collector,
      String bean,
      long afterLast,
      long before,
      long after,
      long whenCollected,
      Kind kind) {
    OldUse old = new OldUse(afterLast, before, after, whenCollected);

    assertThat(collector.kindOf(bean, "Allocation Failure", old)).as(what).isEqualTo(kind);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"System.gc()", "G1 Periodic Collection", "Timer", "Metadata GC Threshold"})
  void aCollectionThatAnEmptierHeapWouldNotHaveSparedIsNotTheCachesCost(String cause) {
    assertThat(Collector.isOwedToTheHeap(cause)).isFalse();
    assertThat(Collector.isOwedToTheHeap("G1 Evacuation Pause")).isTrue();
  }

  @Test
  void anUnknownCollectorIsRefusedByName() {
    assertThatThrownBy(() -> Collector.of(List.of("tenured-SOA"), List.of("scavenge", "global")))
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContaining("scavenge");
  }
}
