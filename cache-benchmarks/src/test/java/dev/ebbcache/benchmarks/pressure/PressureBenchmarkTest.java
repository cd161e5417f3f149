package dev.ebbcache.benchmarks.pressure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.benchmarks.pressure.Result.Ending;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PressureBenchmarkTest {
  private final StringWriter console = new StringWriter();

  @Test
  void reportsSurvivorsAndDeathsAndDrawsBoth(@TempDir Path out) throws Exception {
    int status =
        run(
            "--heap=64m",
            "--requests=40000",
            "--contenders=caffeine-10,caffeine-90",
            "--out=" + out);

    assertThat(status).as(console.toString()).isZero();
    assertThat(console.toString())
        .containsPattern("10% of heap +0\\.\\d{3}")
        .containsPattern("90% of heap +OutOfMemoryError");
    var chart =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(out.resolve("hit-rate.svg").toFile());
    assertThat(chart.getElementsByTagName("polyline").getLength()).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({
    "--heap=lots,not a size",
    "--spike=120,--spike must",
    "--requests=20000,too few",
    "--idle,--caches must",
    "--contenders=lru,is none of",
    "--jdk=nowhere,--jdk must"
  })
  void namesABadOption(String option, String complaint) {
    assertThat(run(option)).isEqualTo(2);
    assertThat(console.toString()).contains(complaint);
  }

  @Test
  void theDefaultIsTheDocumentedWorkload() {
    Workload workload = new Workload();
    assertThat(workload.requests()).isEqualTo(1_200_000);
    assertThat(workload.spikeLength()).isEqualTo(75_000);
    assertThat(workload.keysPerCache()).isEqualTo(3 * 512 * 1024 / 8);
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

  @Test
  void aPeerThatDiesOrThrashesIsNotUsable() {
    Standings standings =
        new Standings(
            List.of(
                result("ebb", Ending.FINISHED, 4400, 1),
                result("caffeine-soft", Ending.FINISHED, 2200, 20),
                result("caffeine-40", Ending.FINISHED, 4000, 20),
                result("caffeine-50", Ending.FINISHED, 4500, 21),
                result("caffeine-65", Ending.OUT_OF_MEMORY, 4900, 0)));

    assertThat(standings.ratios())
        .containsExactly(
            "Ebb to the best usable peer (Caffeine, 40% of heap): hit rate 1.100x, worst window 1.10x, full GCs 1 to 20",
            "Ebb to Caffeine softValues: hit rate 2.000x, worst window 2.00x, full GCs 1 to 20");
  }

  private static Result result(String id, Ending ending, int hits, int fullGcs) {
    int warmUpHits = 1;
    return new Result(
        Contender.parse(id),
        ending,
        Stream.of(warmUpHits, hits, hits, hits)
            .map(count -> new Sample(0, count, fullGcs, 0, List.of(0L)))
            .toList());
  }

  private int run(String... args) {
    PrintWriter writer = new PrintWriter(console, true);
    return PressureBenchmark.commandLine().setOut(writer).setErr(writer).execute(args);
  }
}
