package dev.ebbcache.benchmarks.pressure;

import com.google.errorprone.annotations.FormatMethod;
import dev.ebbcache.benchmarks.pressure.Contender.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The results of one run, side by side.
 *
 * @param results one for each contender
 */
record Standings(List<Result> results) {
  static final String HEADER =
      format(
          "%-22s %8s %6s %8s %8s  %s",
          "", "hit rate", "worst", "full GCs", "seconds", "entries at the end");

  static String row(Result result) {
    String label = result.contender().label();
    if (!result.survived()) {
      return format(
          "%-22s %s after %,d requests",
          label, result.ending().text, (long) result.samples().size() * Workload.WINDOW);
    }
    return format(
        "%-22s %8.3f %6.3f %8d %8.1f  %s",
        label,
        result.hitRate(),
        result.worstWindow(),
        result.fullGcs(),
        result.last().millis() / 1000.0,
        result.last().entriesText());
  }

  /**
   * The peer with the best hit rate, of those that survived with no more full GCs than softValues.
   */
  Optional<Result> bestUsable(Predicate<Result> peers) {
    long allowed = survivor(Kind.CAFFEINE_SOFT).map(Result::fullGcs).orElse(Long.MAX_VALUE);
    return results.stream()
        .filter(peers)
        .filter(result -> result.survived() && result.fullGcs() <= allowed)
        .max(Comparator.comparingDouble(Result::hitRate));
  }

  /** Ebb's figures over those of its rivals, a line for each rival that there is. */
  List<String> ratios() {
    List<String> lines = new ArrayList<>();
    survivor(Kind.EBB)
        .ifPresent(
            ebb -> {
              bestUsable(result -> result.contender().kind() != Kind.EBB)
                  .ifPresent(
                      peer ->
                          lines.add(
                              compare(
                                  ebb,
                                  peer,
                                  "the best usable peer (" + peer.contender().label() + ")")));
              survivor(Kind.CAFFEINE_SOFT)
                  .ifPresent(soft -> lines.add(compare(ebb, soft, soft.contender().label())));
            });
    return lines;
  }

  private Optional<Result> survivor(Kind kind) {
    return results.stream()
        .filter(result -> result.contender().kind() == kind && result.survived())
        .findFirst();
  }

  private static String compare(Result ebb, Result peer, String name) {
    return format(
        "Ebb to %s: hit rate %.3fx, worst window %.2fx, full GCs %d to %d",
        name,
        ebb.hitRate() / peer.hitRate(),
        ebb.worstWindow() / peer.worstWindow(),
        ebb.fullGcs(),
        peer.fullGcs());
  }

  @FormatMethod
  private static String format(String format, Object... args) {
    return String.format(Locale.ROOT, format, args);
  }
}
