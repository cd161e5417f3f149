package dev.ebbcache.benchmarks;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;

/**
 * Ebb's speed over that of each other contender in the same case. Ebb is the contender named {@code
 * ebb}. One whose name starts with {@code ebb} is a variant, and with {@code limit} a bound that
 * does less work; neither counts as a peer.
 *
 * <p>Of several rounds, each gives a ratio of its own, and the median of those is reported.
 */
final class Ratios {
  /** For each case and contender, the speed in each round. */
  private final Map<String, Map<String, List<Double>>> cases = new LinkedHashMap<>();

  private record Row(String contender, DescriptiveStatistics ratios) {
    boolean isPeer() {
      return !contender.matches("(?i)(ebb|limit).*");
    }

    double median() {
      return ratios.getPercentile(50);
    }

    String spread() {
      return ratios.getN() == 1
          ? ""
          : String.format(
              Locale.ROOT,
              ", middle half of %d rounds %.2f to %.2f",
              ratios.getN(),
              ratios.getPercentile(25),
              ratios.getPercentile(75));
    }
  }

  /** Adds a contender's speed in its next round. */
  void add(String benchmarkCase, String contender, double speed) {
    cases
        .computeIfAbsent(benchmarkCase, key -> new LinkedHashMap<>())
        .computeIfAbsent(contender, key -> new ArrayList<>())
        .add(speed);
  }

  String report() {
    StringBuilder report = new StringBuilder();
    cases.forEach(
        (name, speeds) -> {
          for (String contender : speeds.keySet()) {
            if (contender.equalsIgnoreCase("ebb") && speeds.size() > 1) {
              report.append(name).append('\n').append(format(compare(contender, speeds)));
            }
          }
        });
    return report.isEmpty()
        ? ""
        : "\nEbb's speed over each contender's; above 1, Ebb is faster\n\n" + report;
  }

  /** Returns the other contenders, the fastest first. */
  private static List<Row> compare(String ebb, Map<String, List<Double>> speeds) {
    List<Double> own = speeds.getOrDefault(ebb, List.of());
    return speeds.entrySet().stream()
        .filter(other -> !other.getKey().equals(ebb))
        .map(other -> new Row(other.getKey(), divide(own, other.getValue())))
        .sorted(Comparator.comparingDouble(Row::median))
        .toList();
  }

  private static DescriptiveStatistics divide(List<Double> own, List<Double> other) {
    DescriptiveStatistics ratios = new DescriptiveStatistics();
    ratios.setPercentileImpl(new Percentile().withEstimationType(Percentile.EstimationType.R_7));
    IntStream.range(0, Math.min(own.size(), other.size()))
        .forEach(round -> ratios.addValue(own.get(round) / other.get(round)));
    return ratios;
  }

  private static String format(List<Row> rows) {
    StringBuilder text = new StringBuilder();
    boolean peerSeen = false;
    for (Row row : rows) {
      text.append(
          String.format(
              Locale.ROOT,
              "%9.2fx  %s%s%s\n",
              row.median(),
              row.contender(),
              row.isPeer() && !peerSeen ? " (best peer)" : "",
              row.spread()));
      peerSeen |= row.isPeer();
    }
    return text.toString();
  }
}
