package dev.ebbcache.benchmarks.isolation;

import dev.ebbcache.drain.Drainer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * Measures a {@link Bystander} beside one and three {@link Neighbours} with each {@link Fault}, and
 * prints a table. The optional arguments are the number of rounds, and then the faults to run.
 */
public final class IsolationBenchmark {
  private static final Duration PHASE = Duration.ofMillis(500);
  private static final int ROUNDS = 3;

  private IsolationBenchmark() {}

  /**
   * The bystander's puts a second alone, with the neighbours on its drainer, and with them on
   * another. The last shows what they cost by taking processors, which no drainer can prevent.
   */
  record Trial(double alone, double together, double apart, Duration longestDelay) {}

  public static void main(String[] args) throws InterruptedException {
    List<String> known = Stream.of(Fault.values()).map(Fault::name).toList();
    List<String> chosen = args.length > 1 ? List.of(args).subList(1, args.length) : known;
    if ((args.length > 0 && !args[0].matches("[1-9][0-9]{0,2}")) || !known.containsAll(chosen)) {
      System.err.println("Usage: IsolationBenchmark [rounds, from 1 to 999 [faults]]");
      System.err.println("Faults: " + String.join(" ", known));
      System.exit(2);
    }
    int rounds = args.length == 0 ? ROUNDS : Integer.parseInt(args[0]);
    var unused = trial(Fault.FLOOD, 1, PHASE); // warms up
    System.out.println(
        "| Neighbours | Puts a second | Against alone | Against apart | Longest delay |");
    System.out.println("|---|---|---|---|---|");
    for (Fault fault : chosen.stream().map(Fault::valueOf).toList()) {
      for (int count : List.of(1, 3)) {
        List<Trial> trials = new ArrayList<>();
        for (int round = 0; round < rounds; round++) {
          trials.add(trial(fault, count, PHASE));
        }
        System.out.println(row(fault, count, trials));
      }
    }
  }

  static Trial trial(Fault fault, int count, Duration phase) throws InterruptedException {
    try (Drainer drainer = Drainer.builder().build();
        Drainer other = Drainer.builder().build()) {
      double alone = Bystander.putsPerSecond(drainer, phase);

      Neighbours neighbours = new Neighbours(other, fault, count);
      Thread.sleep(phase.toMillis() / 5);
      double apart = Bystander.putsPerSecond(drainer, phase);
      neighbours.stop();

      // The delay comes first, so that it covers the onset, when no spare has been started yet.
      neighbours = new Neighbours(drainer, fault, count);
      Duration delay = Bystander.longestDelay(drainer, phase);
      double together = Bystander.putsPerSecond(drainer, phase);
      neighbours.stop();
      return new Trial(alone, together, apart, delay);
    }
  }

  /** Speeds and ratios are medians of the trials, and the delay is the worst. */
  static String row(Fault fault, int count, List<Trial> trials) {
    return String.format(
        Locale.ROOT,
        "| %d, %s | %,.0f | %.2f | %.2f | %d ms |",
        count,
        fault.name().toLowerCase(Locale.ROOT).replace('_', ' '),
        median(trials, Trial::together),
        median(trials, trial -> trial.together() / trial.alone()),
        median(trials, trial -> trial.together() / trial.apart()),
        Collections.max(trials.stream().map(Trial::longestDelay).toList()).toMillis());
  }

  private static double median(List<Trial> trials, ToDoubleFunction<Trial> figure) {
    double[] sorted = trials.stream().mapToDouble(figure).sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
