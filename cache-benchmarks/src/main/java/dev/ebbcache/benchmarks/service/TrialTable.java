package dev.ebbcache.benchmarks.service;

import com.google.errorprone.annotations.FormatMethod;
import dev.ebbcache.benchmarks.service.Sample.CacheState;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The figures of single trials, as Markdown. */
final class TrialTable {
  static final String HEADER =
      header(
          "Contender              | Round | Requests/s | Hit rate | Worst | Paused | p99.9 us"
              + " | Longest ms | Full GCs | CPU us | Swing | Heap held");

  /** With more caches than this, only their total is shown. */
  private static final int LISTED_CACHES = 6;

  private TrialTable() {}

  static String row(Workload workload, Result result, int round) {
    String head = format("| %-22s | %5d | ", result.contender().label(), round);
    if (!result.survived()) {
      return head + result.ending().text + " |";
    }
    Span span = result.judged(workload);
    return head
        + format(
            "%,10.0f | %8.3f | %5.3f | %5.1f%% | %8.0f | %10.0f | %8d | %6.2f | %4.0f%% | %s |",
            span.speed(),
            span.hitRate(),
            result.extremes().worstWindow(),
            100 * span.pausedShare(),
            result.extremes().p999Nanos() / 1e3,
            result.extremes().longestNanos() / 1e6,
            span.fullGcs(),
            span.cpuMicrosPerRequest(),
            100 * span.swing(),
            heapHeld(workload, span.entries()));
  }

  /** The caches' shares of the heap, counting each entry as the hand-sized peers do. */
  static String heapHeld(Workload workload, List<Double> entries) {
    List<Double> shown =
        entries.size() <= LISTED_CACHES
            ? entries
            : List.of(entries.stream().mapToDouble(count -> count).sum());
    return shown.stream()
        .map(count -> format("%.0f%%", 100 * count / workload.entries(100)))
        .collect(Collectors.joining(" + "));
  }

  /** A line for each second of the trial, warm-up included. */
  static List<String> timeline(Workload workload, Result result) {
    List<String> lines = new ArrayList<>();
    List<Sample> samples = result.samples();
    int from = 0;
    for (int to = 1; to < samples.size(); to++) {
      if (samples.get(to).millis() / 1000 > samples.get(from).millis() / 1000) {
        lines.add(second(workload, new Span(samples.subList(from, to + 1))));
        from = to;
      }
    }
    return lines;
  }

  private static String second(Workload workload, Span span) {
    StringBuilder line =
        new StringBuilder(
            format(
                "%4d s %-7s %,10.0f/s, paused %2.0f%%, %d full",
                span.last().millis() / 1000,
                span.samples().get(span.samples().size() / 2).measured() ? "" : "warm-up",
                span.speed(),
                100 * span.pausedShare(),
                span.fullGcs()));
    for (int i = 0; i < workload.caches; i++) {
      CacheState cache = span.last().caches().get(i);
      line.append(
          format(
                  "; %,d entries (%s), hits %.3f %s",
                  cache.entries(),
                  heapHeld(workload, List.of((double) cache.entries())),
                  cache.hitRateSince(span.first().caches().get(i)),
                  cache.explanation())
              .stripTrailing());
    }
    return line.toString();
  }

  static String header(String columns) {
    return "| " + columns + " |\n|" + columns.replaceAll("[^|]+", "---") + "|";
  }

  @FormatMethod
  static String format(String format, Object... args) {
    return String.format(Locale.ROOT, format, args).replace("NaN", "  -");
  }
}
