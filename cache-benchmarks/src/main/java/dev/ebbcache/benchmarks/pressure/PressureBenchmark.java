package dev.ebbcache.benchmarks.pressure;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The command: runs each contender in a fresh JVM, prints a table and draws a chart. */
@Command(
    name = "PressureBenchmark",
    sortOptions = false,
    description = "Compares caches while the application's own memory use spikes.")
public final class PressureBenchmark implements Callable<Integer> {
  private static final String ALL =
      "ebb,caffeine-soft,guava-soft,caffeine-10,caffeine-25,caffeine-40,caffeine-45,caffeine-50,caffeine-65";

  @Option(
      names = "--contenders",
      split = ",",
      defaultValue = ALL,
      description =
          "ebb, caffeine-soft, guava-soft, or caffeine-N for a cache sized to N percent of the heap. Default: ${DEFAULT-VALUE}.")
  private List<Contender> contenders = new ArrayList<>();

  @Mixin private Workload workload = new Workload();
  @Mixin private TrialLauncher launcher = new TrialLauncher();

  @Option(
      names = "--out",
      description = "Directory for the chart, the samples and the logs. Default: target/pressure.")
  private Path out = Path.of("target", "pressure");

  @Option(names = "--help", usageHelp = true, description = "Shows this help.")
  boolean help;

  private final CommandLine commandLine =
      new CommandLine(this)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .registerConverter(Contender.class, Contender::parse);

  private PressureBenchmark() {}

  public static void main(String[] args) {
    System.exit(commandLine().execute(args));
  }

  static CommandLine commandLine() {
    return new PressureBenchmark().commandLine;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    try {
      workload.check();
      launcher.check(workload);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(commandLine, e.getMessage(), e);
    }
    Files.createDirectories(out);
    PrintWriter console = commandLine.getOut();
    String caption = launcher.describe() + ", " + workload.describe();
    console.println(caption);
    console.println(Standings.HEADER);
    List<Result> results = new ArrayList<>();
    for (Contender contender : contenders) {
      Result result = launcher.run(contender, workload, out.resolve(contender.id() + ".log"));
      results.add(result);
      console.println(Standings.row(result));
    }
    Standings standings = new Standings(results);
    standings.ratios().forEach(console::println);
    writeSamples(results);
    console.println(
        "Chart: "
            + Files.writeString(
                out.resolve("hit-rate.svg"), HitRateChart.draw(workload, standings, caption)));
    return 0;
  }

  private void writeSamples(List<Result> results) throws IOException {
    List<String> lines = new ArrayList<>(List.of("contender," + Sample.COLUMNS));
    for (Result result : results) {
      result.samples().forEach(sample -> lines.add(result.contender().id() + "," + sample.toCsv()));
    }
    Files.write(out.resolve("samples.csv"), lines);
  }
}
