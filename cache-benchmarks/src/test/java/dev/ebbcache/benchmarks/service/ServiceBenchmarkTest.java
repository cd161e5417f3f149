package dev.ebbcache.benchmarks.service;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServiceBenchmarkTest {
  private final StringWriter console = new StringWriter();

  @TempDir Path out;

  @Test
  @Tag("slow")
  void reportsSurvivorsAndDeathsAndDrawsTheSpikes() throws Exception {
    int status =
        run("spike --heap=64m --warm-up=0 --spikes=2 --contenders=caffeine-10,informed-90");

    assertThat(status).as(console.toString()).isZero();
    assertThat(console.toString())
        .containsPattern("10% of heap +\\| +1 \\| +[\\d,]+ \\| +0\\.\\d{3}")
        .containsPattern("90% informed +\\| +1 \\| OutOfMemoryError");
    var chart =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(out.resolve("spike-hit-rate.svg").toFile());
    assertThat(chart.getElementsByTagName("polyline").getLength()).isPositive();
    assertThat(chart.getDocumentElement().getTextContent()).contains("OutOfMemoryError");
  }

  @Test
  @Tag("slow")
  void replaysATraceAndComparesEbbWithItsPeer() throws Exception {
    Path trace = Files.writeString(out.resolve("keys.txt"), "a\nb\na\na\n");

    int status =
        run(
            "--heap=64m --warm-up=0.5 --seconds=0.6 --threads=1 --watch --contenders=ebb,caffeine-10",
            "--trace=" + trace);

    assertThat(status).as(console.toString()).isZero();
    assertThat(console.toString())
        .contains("4 requests for 2 keys")
        .containsPattern("\\d s .* paused .* entries .* at half");
    assertThat(out.resolve("summary.md")).content().contains("| rows | caffeine-10 | ");
  }

  @ParameterizedTest
  @CsvSource({
    "nonsense,none of the workloads",
    "--heap=lots,not a size",
    "--spike=120,--spike must",
    "spike --spike-period=1000,too short",
    "--change=idle,needs several --caches",
    "three --caches=4,multiple of 3",
    "--seconds=NaN,--seconds must",
    "--rounds=0,--rounds must",
    "--contenders=lru,is none of",
    "--also=ebb-baseline,needs --baseline",
    "--baseline=nowhere.jar,cannot be read",
    "--trace=nowhere,not a file",
    "fifty --trace=nowhere,for one cache",
    "--jdk=nowhere,--jdk must"
  })
  void namesABadOption(String options, String complaint) {
    assertThat(run(options)).isEqualTo(2);
    assertThat(console.toString()).contains(complaint);
  }

  private int run(String options, String... more) {
    List<String> args = new ArrayList<>(Splitter.on(' ').splitToList(options));
    args.addAll(List.of(more));
    args.add("--out=" + out);
    if (!options.contains("--rounds")) {
      args.add("--rounds=1");
    }
    PrintWriter writer = new PrintWriter(console, true);
    return ServiceBenchmark.commandLine()
        .setOut(writer)
        .setErr(writer)
        .execute(args.toArray(String[]::new));
  }
}
