package dev.ebbcache.benchmarks.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.benchmarks.service.Result.Ending;
import dev.ebbcache.benchmarks.service.Sample.CacheState;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ContestTest {
  @Test
  void widensTheSweepPastItsBestSizeAndRepeatsOnlyThatOne() throws Exception {
    List<String> trials = new ArrayList<>();

    hold(
        List.of("--contenders=ebb,caffeine-soft,caffeine-10,caffeine-20"),
        3,
        (contender, round) -> {
          trials.add(round + " " + contender.id());
          return result(contender, 100 - Math.abs(contender.percent() - 30));
        });

    assertThat(String.join(", ", trials))
        .isEqualTo(
            "1 ebb, 1 caffeine-soft, 1 caffeine-10, 1 caffeine-20, 1 caffeine-30, 1 caffeine-40,"
                + " 2 caffeine-30, 2 ebb, 3 ebb, 3 caffeine-30");
  }

  @Test
  void judgesTheMedianOfEachRoundsOwnRatio() throws Exception {
    long[] ebb = {50, 160, 30};
    long[] peer = {100, 200, 10};

    String row =
        hold(
            List.of("--contenders=ebb,caffeine-10"),
            3,
            (contender, round) -> result(contender, (contender.isEbb() ? ebb : peer)[round - 1]));

    assertThat(row).contains("| 0.80 (0.50-3.00) |").endsWith("| speed |");
  }

  @Test
  void aPeerThatDiesIsNotTheBestAndADeathOfEbbIsAMiss() throws Exception {
    String row =
        hold(
            List.of("--contenders=ebb,caffeine-10,informed-90"),
            2,
            (contender, round) ->
                contender.percent() == 90 || (contender.isEbb() && round == 2)
                    ? new Result(contender, Ending.OUT_OF_MEMORY, List.of(), Extremes.UNKNOWN)
                    : result(contender, 100));

    assertThat(row)
        .contains("| caffeine-10 | 1.00 |")
        .endsWith("| ebb: OutOfMemoryError | survival |");
  }

  @Test
  void recoveryIsNotOneGoodSecond() throws Exception {
    String row =
        hold(
            List.of("--contenders=ebb,caffeine-10", "--change=keys"),
            1,
            (contender, round) ->
                contender.isEbb()
                    ? result(contender, 10, 95, 10, 95, 95, 95, 95, 95)
                    : result(contender, 10, 100, 100, 100, 100, 100, 100, 100));

    assertThat(row).contains("| 0.95 |").endsWith("after 3.0 s | none |");
  }

  @Test
  void swingCountsMemoryThatMovesBetweenCaches() {
    Span span = new Span(List.of(sample(0, 0, 40, 60), sample(1, 0, 60, 40)));
    assertThat(span.swing()).isEqualTo(0.4);
  }

  private static String hold(List<String> options, int rounds, Contest.Runner runner)
      throws Exception {
    Workload workload = Workload.parse(options);
    return Summary.rows("w", Contest.hold(workload, workload.contenders(), rounds, runner)).get(0);
  }

  private static Result result(Contender contender, long... requestsInEachSecond) {
    List<Sample> samples = new ArrayList<>(List.of(sample(0, 0, 1)));
    long requests = 0;
    for (long more : requestsInEachSecond) {
      requests += more;
      samples.add(sample(samples.size(), requests, 1));
    }
    return new Result(contender, Ending.FINISHED, samples, new Extremes(0, 0, 1));
  }

  private static Sample sample(long second, long requests, long... entries) {
    List<CacheState> caches = new ArrayList<>();
    for (long count : entries) {
      caches.add(new CacheState(requests, 0, count, ""));
    }
    return new Sample(true, second * 1000, 0, 0, 0, caches);
  }
}
