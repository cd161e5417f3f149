package dev.ebbcache.benchmarks.service;

import static dev.ebbcache.benchmarks.service.Standings.median;
import static dev.ebbcache.benchmarks.service.TrialTable.format;

import dev.ebbcache.benchmarks.service.Contender.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Ebb beside its best peer in one workload, and against the project's targets, as a row of
 * Markdown. Figures are medians over the rounds. Pairs are Ebb's and the peer's.
 */
final class Summary {
  static final String HEADER =
      TrialTable.header(
          "Workload | Peer | Speed to the peer | To `softValues` | Paused % | p99.9 us | Longest ms"
              + " | Full GCs | CPU us | Heap held | Swing | Also | Targets missed");

  private static final double SPEED_BAR = 0.9;
  private static final double INFORMED_SPEED_BAR = 0.8;
  private static final double RECOVERY_BAR_SECONDS = 15;
  private static final double WORST_WINDOW_BAR = 1.3;

  private final Standings standings;
  private final Workload workload;
  private final Contender ebb;
  private final Contender peer;
  private final List<String> remarks = new ArrayList<>();
  private final List<String> missed = new ArrayList<>();

  private Summary(Standings standings, Contender ebb, Contender peer) {
    this.standings = standings;
    this.workload = standings.workload;
    this.ebb = ebb;
    this.peer = peer;
  }

  /** A row for each variant of Ebb that ran, if a peer survived. */
  static List<String> rows(String name, Standings standings) {
    Optional<Contender> peer = standings.peer();
    return standings.contenders().stream()
        .filter(contender -> contender.isEbb() && peer.isPresent())
        .map(ebb -> new Summary(standings, ebb, peer.orElseThrow()).row(name))
        .toList();
  }

  private String row(String name) {
    judge();
    double[] speeds = speedsTo(peer);
    List<String> cells =
        List.of(
            ebb.kind() == Kind.EBB ? name : name + " (" + ebb.id() + ")",
            peer.id(),
            format("%.2f", median(speeds))
                + (speeds.length > 1
                    ? format(" (%.2f-%.2f)", speeds[0], speeds[speeds.length - 1])
                    : ""),
            standings.softValues().map(soft -> format("%.2f", median(speedsTo(soft)))).orElse(""),
            pair(0, result -> 100 * result.judged(workload).pausedShare()),
            pair(0, result -> result.extremes().p999Nanos() / 1e3),
            pair(0, result -> result.extremes().longestNanos() / 1e6),
            pair(0, this::fullGcs),
            pair(1, result -> result.judged(workload).cpuMicrosPerRequest()),
            heapHeld(),
            workload.hasSpikes()
                ? ""
                : format("%.0f%%", 100 * of(ebb, result -> result.judged(workload).swing())),
            String.join("; ", remarks),
            missed.isEmpty() ? "none" : String.join(", ", missed));
    return "| " + String.join(" | ", cells) + " |";
  }

  private void judge() {
    boolean informed = peer.kind() == Kind.CAFFEINE_INFORMED;
    double bar = informed ? INFORMED_SPEED_BAR : SPEED_BAR;
    target("survival", survives(ebb));
    survives(peer);
    target("speed", median(speedsTo(peer)) >= bar);
    if (workload.hasSpikes()) {
      standings.softValues().ifPresent(this::judgeSpikes);
    } else {
      target("full GCs", of(ebb, this::fullGcs) <= of(peer, this::fullGcs));
      if (workload.changes()) {
        judgeRecovery(bar);
      }
    }
    if (informed) {
      standings
          .fastest(contender -> contender.kind() == Kind.CAFFEINE_SIZED)
          .ifPresent(even -> remarks.add(format("%.2f to an even split", median(speedsTo(even)))));
    }
  }

  /** Remarks on each death. */
  private boolean survives(Contender contender) {
    List<Result> deaths = standings.of(contender).stream().filter(r -> !r.survived()).toList();
    deaths.forEach(death -> remarks.add(contender.id() + ": " + death.ending().text));
    return deaths.isEmpty();
  }

  private void judgeSpikes(Contender soft) {
    double worst = median(ratios(soft, result -> result.extremes().worstWindow()));
    double softFullGcs = of(soft, this::fullGcs);
    remarks.add(
        format("worst window %.2f to `softValues`, which has %.0f full GCs", worst, softFullGcs));
    target("worst window", worst >= WORST_WINDOW_BAR);
    target("full GCs", of(ebb, this::fullGcs) <= softFullGcs / 2);
  }

  private void judgeRecovery(double bar) {
    double seconds =
        median(
            standings.figures(ebb, peer, (own, other) -> own.secondsToReach(bar * speed(other))));
    remarks.add(
        Double.isFinite(seconds)
            ? format("back within %.1f of the peer after %.1f s", bar, seconds)
            : format("not back within %.1f of the peer in %.0f s", bar, workload.seconds));
    target("recovery", seconds <= RECOVERY_BAR_SECONDS);
  }

  private void target(String name, boolean met) {
    if (!met) {
      missed.add(name);
    }
  }

  private String heapHeld() {
    return TrialTable.heapHeld(
        workload,
        IntStream.range(0, workload.caches)
            .mapToObj(cache -> of(ebb, result -> result.judged(workload).entries().get(cache)))
            .toList());
  }

  private String pair(int decimals, ToDoubleFunction<Result> figure) {
    double own = of(ebb, figure);
    double other = of(peer, figure);
    return decimals == 0 ? format("%.0f, %.0f", own, other) : format("%.1f, %.1f", own, other);
  }

  private double of(Contender contender, ToDoubleFunction<Result> figure) {
    return median(standings.figures(contender, figure));
  }

  private double[] speedsTo(Contender other) {
    return ratios(other, this::speed);
  }

  private double[] ratios(Contender other, ToDoubleFunction<Result> figure) {
    return standings.figures(
        ebb, other, (own, theirs) -> figure.applyAsDouble(own) / figure.applyAsDouble(theirs));
  }

  private double speed(Result result) {
    return result.judged(workload).speed();
  }

  private double fullGcs(Result result) {
    return result.judged(workload).fullGcs();
  }
}
