package dev.ebbcache.demo;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Prints the table, a row at a time, and the summary. */
final class ConsoleReport {
  private final Figures first;
  private Figures last;
  private @Nullable Figures atShift;
  private @Nullable Figures atSpike;
  private double worstHitPercent = 100;

  ConsoleReport(Figures first) {
    this.first = first;
    this.last = first;
  }

  void printHeader() {
    System.out.println(
        "       hit  ------- heap, MB ------   saved, ms/s           cleared by the collector");
    System.out.println(
        "time  rate  app reports tiles budget  reports tiles     shed     weak   soft phantom");
  }

  void markShift(Figures now) {
    atShift = now;
  }

  void markSpike(Figures now) {
    atSpike = now;
  }

  /** Takes in one more reading. */
  void add(Figures now) {
    worstHitPercent = Math.min(worstHitPercent, now.hitPercentSince(last));
    last = now;
  }

  /** Prints a reading before it is added. */
  void printRow(int second, Figures now, String note) {
    print(
        "%3ds  %3.0f%%  %3d %7d %5d %6d  %7.0f %5.0f  %,7d  %,7d %,6d %,7d%s",
        second,
        now.hitPercentSince(last),
        now.applicationBytes() >> 20,
        now.reports().bytes() >> 20,
        now.tiles().bytes() >> 20,
        now.budgetBytes() >> 20,
        1000 * (now.reports().savedSeconds() - last.reports().savedSeconds()),
        1000 * (now.tiles().savedSeconds() - last.tiles().savedSeconds()),
        now.shed(),
        now.weak(),
        now.soft(),
        now.phantom(),
        note);
  }

  void printSummary(LeakSites leakSites) {
    print(
        "%nServed %,d tiles and reports. Hit rate %.0f%%, and %.0f%% in the worst second.",
        last.requests() - first.requests(), last.hitPercentSince(first), worstHitPercent);
    print(
        "  weak     %,7d  sessions left the map after their connections were dropped", last.weak());
    print("  soft     %,7d  values were cleared by the collector", last.soft());
    print("  phantom  %,7d  cleanups ran for owners that the collector found dead", last.phantom());
    print("  shed     %,7d  cold values were given up to the heap budget", last.shed());
    print(
        "  leaked   %,7d  of %,d files were found unclosed, on purpose; all are deleted",
        last.leaks(), last.exports());
    leakSites.counts().forEach((site, count) -> print("           %,7d  from %s", count, site));
    printSizing();
  }

  private void printSizing() {
    if (atShift != null && atSpike != null) {
      print(
          "%nBetween the shift and the spike, reports went from %d to %d MB and tiles from %d to %d MB.",
          atShift.reports().bytes() >> 20,
          atSpike.reports().bytes() >> 20,
          atShift.tiles().bytes() >> 20,
          atSpike.tiles().bytes() >> 20);
    }
    print("%nWould more heap help?          a miss    hit rate, by memory");
    print("  cache     MB  limited by      costs     half   now  twice");
    printSizing("reports", last.reports());
    printSizing("tiles", last.tiles());
  }

  private static void printSizing(String cache, Figures.Sizing sizing) {
    print(
        "  %-8s %3d  %-10s  %6.2f ms     %3.0f%%  %3.0f%%   %3.0f%%",
        cache,
        sizing.bytes() >> 20,
        sizing.rule(),
        1000 * sizing.missSeconds(),
        100 * sizing.hitRateAtHalf(),
        100 * sizing.hitRate(),
        100 * sizing.hitRateAtTwice());
  }

  @SuppressWarnings("AnnotateFormatMethod") // Error Prone's annotations are not a dependency
  private static void print(String format, Object... arguments) {
    System.out.println(String.format(Locale.ROOT, format, arguments));
  }
}
