package dev.ebbcache.benchmarks.service;

import static com.google.common.base.Preconditions.checkArgument;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command: holds a contest for each workload, and prints the results as Markdown. */
@Command(
    name = "ServiceBenchmark",
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    description =
        "Compares whole services that differ only in their caches. An option overrides each named"
            + " workload's own setting; its default follows the colon.")
public final class ServiceBenchmark implements Callable<Integer> {
  @Parameters(paramLabel = "WORKLOAD", description = "Any that --list names: rows.")
  private List<String> names = new ArrayList<>();

  @Option(names = "--list", description = "Lists the workloads and their settings.")
  private boolean list;

  @Option(names = "--rounds", description = "Trials of Ebb and of its best peer: 3.")
  private int rounds = 3;

  @Option(names = "--also", split = ",", description = "Contenders to add to the workload's own.")
  private List<Contender> also = new ArrayList<>();

  @Mixin private TrialLauncher launcher = new TrialLauncher();

  @Option(names = "--out", description = "Directory for tables, charts and logs: target/service.")
  private Path out = Path.of("target", "service");

  @Option(names = "--help", usageHelp = true, description = "Shows this help.")
  boolean help;

  private final CommandSpec workloadOptions = CommandSpec.forAnnotatedObject(new Workload());

  private final CommandLine commandLine =
      new CommandLine(this)
          .addMixin("workload", workloadOptions)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .registerConverter(Contender.class, Contender::parse);

  private ServiceBenchmark() {}

  public static void main(String[] args) {
    System.exit(commandLine().execute(args));
  }

  static CommandLine commandLine() {
    return new ServiceBenchmark().commandLine;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    PrintWriter console = commandLine.getOut();
    if (list) {
      for (NamedWorkload name : NamedWorkload.values()) {
        console.printf("%-8s %s%n", name, String.join(" ", name.options()));
      }
      return 0;
    }
    Map<NamedWorkload, Workload> workloads;
    try {
      workloads = prepare();
    } catch (IllegalArgumentException e) {
      console.flush();
      commandLine.getErr().println(e.getMessage());
      return CommandLine.ExitCode.USAGE;
    }
    List<String> summary = new ArrayList<>(List.of(Summary.HEADER));
    for (var named : workloads.entrySet()) {
      List<String> rows = measure(named.getKey().toString(), named.getValue());
      summary.addAll(rows);
      Files.write(out.resolve("summary.md"), summary);
      if (!rows.isEmpty()) {
        console.printf("%n%s%n%s%n", Summary.HEADER, String.join("\n", rows));
      }
    }
    if (workloads.size() > 1) {
      console.printf("%nAll workloads%n%n%s%n", String.join("\n", summary));
    }
    return 0;
  }

  /** Finds any fault in the options before the first trial starts. */
  private Map<NamedWorkload, Workload> prepare() throws IOException {
    checkArgument(rounds >= 1, "--rounds must be at least 1");
    checkArgument(!Files.isRegularFile(out), "--out must be a directory, and %s is a file", out);
    Map<NamedWorkload, Workload> workloads = new LinkedHashMap<>();
    for (String text : names.isEmpty() ? List.of("rows") : names) {
      NamedWorkload name = NamedWorkload.parse(text);
      List<String> arguments = new ArrayList<>(name.options());
      arguments.addAll(overrides());
      Workload workload = Workload.parse(arguments);
      launcher.check(workload, contenders(workload));
      workloads.put(name, workload);
    }
    Files.createDirectories(out);
    Path trace = workloads.values().iterator().next().trace;
    if (trace != null) {
      commandLine.getOut().println("The trace has " + Trace.number(trace, numberedTrace()));
    }
    return workloads;
  }

  private List<String> overrides() {
    List<String> overrides = new ArrayList<>();
    for (OptionSpec option : commandLine.getParseResult().matchedOptions()) {
      if (workloadOptions.findOption(option.longestName()) != null) {
        option.stringValues().forEach(value -> overrides.add(option.longestName() + "=" + value));
      }
    }
    return overrides;
  }

  private List<Contender> contenders(Workload workload) {
    List<Contender> contenders = new ArrayList<>(workload.contenders());
    contenders.addAll(also);
    launcher.baselineContender().ifPresent(contenders::add);
    return contenders.stream().distinct().toList();
  }

  private Path numberedTrace() {
    return out.resolve("numbered-trace.bin");
  }

  private List<String> measure(String name, Workload workload)
      throws IOException, InterruptedException {
    PrintWriter console = commandLine.getOut();
    String caption = launcher.describe() + ", " + workload.describe();
    console.printf("%n%s: %s%n%n%s%n", name, caption, TrialTable.HEADER);
    Standings standings =
        Contest.hold(
            workload,
            contenders(workload),
            rounds,
            (contender, round) -> {
              Path log = out.resolve(name + "-" + contender.id() + "-" + round + ".log");
              Result result = launcher.run(contender, workload, numberedTrace(), log);
              if (workload.watch) {
                TrialTable.timeline(workload, result).forEach(console::println);
              }
              console.println(TrialTable.row(workload, result, round));
              return result;
            });
    if (workload.hasSpikes()) {
      Path chart = out.resolve(name + "-hit-rate.svg");
      Files.writeString(chart, HitRateChart.draw(standings, caption));
      console.printf("%nChart: %s%n", chart);
    }
    return Summary.rows(name, standings);
  }
}
