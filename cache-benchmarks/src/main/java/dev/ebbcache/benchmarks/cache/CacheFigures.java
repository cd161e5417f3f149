package dev.ebbcache.benchmarks.cache;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ebbcache.benchmarks.Baseline;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The command that takes each {@link Measure} of each cache, and prints a Markdown table. */
@Command(
    name = "CacheFigures",
    description = "Compares caches by time to the first value, bytes and hit rate.")
public final class CacheFigures implements Callable<Integer> {
  /** Told to compact fully and to hand out no buffers, Serial reports the live bytes exactly. */
  private static final List<String> EXACT_BYTES =
      List.of("-XX:+UseSerialGC", "-XX:MarkSweepAlwaysCompactCount=1", "-XX:-UseTLAB");

  private record Column(String title, Contender contender, @Nullable Path jar) {}

  @Option(
      names = "--only",
      split = ",",
      description = "Any of ${COMPLETION-CANDIDATES}. Default: all.")
  private List<Measure> only = new ArrayList<>();

  @Option(names = "--baseline", description = "Another build's cache-core jar, for a column.")
  private @Nullable Path baseline;

  @Option(names = "--help", usageHelp = true, description = "Shows this help.")
  boolean help;

  private final CommandLine commandLine =
      new CommandLine(this).setCaseInsensitiveEnumValuesAllowed(true);

  private CacheFigures() {}

  public static void main(String[] args) {
    System.exit(commandLine().execute(args));
  }

  static CommandLine commandLine() {
    return new CacheFigures().commandLine;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    List<Column> columns = new ArrayList<>();
    columns.add(new Column("Ebb", Contender.EBB, null));
    columns.add(new Column("Caffeine `softValues`", Contender.CAFFEINE_SOFT, null));
    columns.add(new Column("Caffeine, strong", Contender.CAFFEINE_STRONG, null));
    if (baseline != null) {
      try {
        Baseline.check(baseline);
      } catch (IllegalArgumentException e) {
        throw new CommandLine.ParameterException(commandLine, e.getMessage(), e);
      }
      columns.add(new Column("Ebb, baseline build", Contender.EBB, baseline));
    }
    PrintWriter console = commandLine.getOut();
    List<String> titles = columns.stream().map(Column::title).toList();
    console.println("| | " + String.join(" | ", titles) + " | Ebb to `softValues` |");
    console.println("|---".repeat(columns.size() + 2) + "|");
    for (Measure measure : only.isEmpty() ? List.of(Measure.values()) : only) {
      console.println(row(measure, columns));
    }
    return 0;
  }

  /** The contenders take turns. Each cell is a median, and the last is that of the ratios. */
  private static String row(Measure measure, List<Column> columns)
      throws IOException, InterruptedException {
    double[][] figures = new double[columns.size()][measure.rounds];
    for (int round = 0; round < measure.rounds; round++) {
      for (int column = 0; column < columns.size(); column++) {
        figures[column][round] = fork(measure, columns.get(column));
      }
    }
    StringBuilder row = new StringBuilder("| " + measure.title);
    for (double[] column : figures) {
      row.append(String.format(Locale.ROOT, " | %,.1f", StatUtils.percentile(column, 50)));
    }
    double[] ratios =
        IntStream.range(0, measure.rounds)
            .mapToDouble(i -> figures[0][i] / figures[1][i])
            .toArray();
    return row + String.format(Locale.ROOT, " | %.2f |", StatUtils.percentile(ratios, 50));
  }

  private static double fork(Measure measure, Column column)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xms1g", "-Xmx1g", "-cp", Baseline.classPath(column.jar())));
    boolean bytes = measure == Measure.ENTRY_BYTES || measure == Measure.EMPTY_BYTES;
    command.addAll(bytes ? EXACT_BYTES : List.of("-XX:+UseG1GC"));
    command.addAll(List.of(Measure.class.getName(), measure.name(), column.contender().name()));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    int status = process.waitFor();
    return output
        .lines()
        .filter(line -> line.startsWith(Measure.PREFIX))
        .mapToDouble(line -> Double.parseDouble(line.substring(Measure.PREFIX.length())))
        .findFirst()
        .orElseThrow(
            () ->
                new IOException(column.title() + " ended with status " + status + ":\n" + output));
  }
}
