package dev.ebbcache.benchmarks;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Ebb's speed over that of each other contender in the same case. Ebb is the contender named {@code
 * ebb}. One whose name starts with {@code ebb} is a variant, and with {@code limit} a bound that
 * does less work; neither counts as a peer.
 */
final class Ratios {
  private final Map<String, List<Score>> cases = new LinkedHashMap<>();

  private record Score(String contender, double speed) {
    boolean isPeer() {
      return !contender.matches("(?i)(ebb|limit).*");
    }
  }

  void add(String benchmarkCase, String contender, double speed) {
    cases.computeIfAbsent(benchmarkCase, key -> new ArrayList<>()).add(new Score(contender, speed));
  }

  String report() {
    StringBuilder report = new StringBuilder();
    cases.forEach(
        (name, scores) -> {
          for (Score ebb : scores) {
            if (ebb.contender().equalsIgnoreCase("ebb") && scores.size() > 1) {
              report.append(name).append('\n').append(rows(ebb, scores));
            }
          }
        });
    return report.isEmpty()
        ? ""
        : "\nEbb's speed over each contender's; above 1, Ebb is faster\n\n" + report;
  }

  private static String rows(Score ebb, List<Score> scores) {
    List<Score> others = new ArrayList<>(scores);
    others.remove(ebb);
    others.sort(Comparator.comparingDouble(Score::speed).reversed());
    StringBuilder rows = new StringBuilder();
    boolean peerSeen = false;
    for (Score other : others) {
      rows.append(
          String.format(
              Locale.ROOT,
              "%9.2fx  %s%s\n",
              ebb.speed() / other.speed(),
              other.contender(),
              other.isPeer() && !peerSeen ? " (best peer)" : ""));
      peerSeen |= other.isPeer();
    }
    return rows.toString();
  }
}
