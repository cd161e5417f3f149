package dev.ebbcache.benchmarks;

import java.io.IOException;
import java.util.stream.Collectors;
import org.openjdk.jmh.Main;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.NoBenchmarksException;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/**
 * JMH's command line, followed by Ebb's ratios to its peers in that same run. A suite takes part by
 * naming its contenders in a parameter {@code impl}; see {@link Ratios}. With {@code --rounds N}
 * the run is repeated; see {@link Rounds}.
 */
public final class SideBySide {
  private static final String CONTENDER = "impl";

  private SideBySide() {}

  public static void main(String[] args) throws IOException, RunnerException {
    try {
      Rounds rounds = Rounds.parse(args);
      String[] jmhArguments = rounds.jmhArguments().toArray(String[]::new);
      CommandLineOptions options = new CommandLineOptions(jmhArguments);
      if (options.shouldHelp()
          || options.shouldList()
          || options.shouldListWithParams()
          || options.shouldListProfilers()
          || options.shouldListResultFormats()) {
        Main.main(jmhArguments);
      } else {
        System.out.print(measure(options, rounds.count()).report());
      }
    } catch (CommandLineOptionException e) {
      System.err.println(e.getMessage() + "; -h lists the options");
      System.exit(2);
    } catch (NoBenchmarksException e) {
      System.err.println("No benchmark matches; -l lists them");
      System.exit(2);
    }
  }

  private static Ratios measure(CommandLineOptions commandLine, int rounds) throws RunnerException {
    // A contender that failed quietly would flatter the ratio to the best peer.
    boolean failOnError = commandLine.shouldFailOnError().orElse(true);
    Options options =
        new OptionsBuilder().parent(commandLine).shouldFailOnError(failOnError).build();
    Ratios ratios = new Ratios();
    for (int round = 0; round < rounds; round++) {
      for (RunResult result : new Runner(options).run()) {
        add(result, ratios);
      }
    }
    return ratios;
  }

  private static void add(RunResult result, Ratios ratios) {
    BenchmarkParams params = result.getParams();
    if (params.getParamsKeys().contains(CONTENDER)) {
      double score = result.getPrimaryResult().getScore();
      ratios.add(
          describe(params),
          params.getParam(CONTENDER),
          params.getMode() == Mode.Throughput ? score : 1 / score);
    }
  }

  private static String describe(BenchmarkParams params) {
    String name = params.getBenchmark().replaceFirst("^([a-z0-9]+\\.)+", "");
    return params.getParamsKeys().stream()
        .filter(key -> !key.equals(CONTENDER))
        .map(key -> ", " + key + "=" + params.getParam(key))
        .collect(
            Collectors.joining(
                "",
                name + " (" + params.getMode().shortLabel() + ", threads=" + params.getThreads(),
                ")"));
  }
}
