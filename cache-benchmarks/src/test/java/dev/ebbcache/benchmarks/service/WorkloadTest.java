package dev.ebbcache.benchmarks.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WorkloadTest {
  @ParameterizedTest
  @EnumSource
  void eachNamedWorkloadHasEbbAndAHandSizedPeer(NamedWorkload name) {
    assertThat(Workload.parse(name.options()).contenders())
        .anyMatch(Contender::isEbb)
        .anyMatch(Contender::isSized);
  }

  @Test
  void aLaterOptionWins() {
    Workload workload =
        Workload.parse(List.of("--waiting", "--heap=1g", "--waiting=false", "--heap=64m"));
    assertThat(workload.waiting).isFalse();
    assertThat(workload.heap).isEqualTo(64 << 20);
  }

  @Test
  void anInformedSplitFollowsTheDearMisses() {
    Workload workload = Workload.parse(NamedWorkload.SWAP.options());
    long dear = workload.entries(40);
    Contender informed = Contender.parse("informed-50");

    assertThat(informed.split(dear + 7, workload.traffic(true))).containsExactly(0, 7, dear);
    assertThat(informed.split(dear + 7, workload.traffic(false))).containsExactly(7, dear, 0);
    assertThat(Contender.parse("caffeine-50").split(9, workload.traffic(true)))
        .containsExactly(3, 3, 3);
  }

  @Test
  void mixedValuesHaveTheStatedRangeAndMean() {
    var sizes =
        LongStream.range(0, 100_000)
            .mapToInt(key -> ((byte[]) ValueShape.MIXED.create(key, 0)).length)
            .summaryStatistics();
    assertThat(sizes.getMin()).isEqualTo(100);
    assertThat(sizes.getMax()).isBetween(3 << 20, 4 << 20);
    assertThat(sizes.getAverage())
        .isCloseTo((double) ValueShape.MIXED.meanSize(0), withinPercentage(10));
  }
}
