package dev.ebbcache.demo;

import java.util.Locale;

/** Prints the table, a row at a time, and the summary. */
final class ConsoleReport {
  private final Figures first;
  private Figures last;
  private double worstHitPercent = 100;

  ConsoleReport(Figures first) {
    this.first = first;
    this.last = first;
  }

  void printHeader() {
    System.out.println(
        "                 ------- heap, MB -------           cleared by the collector");
    System.out.println(
        "time  hit rate   application cache budget     shed     weak    soft  phantom");
  }

  /** Takes in one more reading. */
  void add(Figures now) {
    worstHitPercent = Math.min(worstHitPercent, now.hitPercentSince(last));
    last = now;
  }

  /** Prints a reading before it is added. */
  void printRow(int second, Figures now, String note) {
    print(
        "%3ds  %7.0f%%   %11d %5d %6d  %,7d  %,7d %,7d  %,7d%s",
        second,
        now.hitPercentSince(last),
        now.applicationBytes() >> 20,
        now.cacheBytes() >> 20,
        now.budgetBytes() >> 20,
        now.shed(),
        now.weak(),
        now.soft(),
        now.phantom(),
        note);
  }

  void printSummary(LeakSites leakSites) {
    print(
        "%nServed %,d tiles. Hit rate %.0f%%, and %.0f%% in the worst second. %,d tiles are cached.",
        last.requests() - first.requests(),
        last.hitPercentSince(first),
        worstHitPercent,
        last.cachedTiles());
    print(
        "  weak     %,7d  sessions left the map after their connections were dropped", last.weak());
    print("  soft     %,7d  tiles were cleared by the collector", last.soft());
    print("  phantom  %,7d  cleanups ran for owners that the collector found dead", last.phantom());
    print("  shed     %,7d  cold tiles were given up to stay within the heap budget", last.shed());
    print(
        "  leaked   %,7d  of %,d files were found unclosed, on purpose; all are deleted",
        last.leaks(), last.exports());
    leakSites.counts().forEach((site, count) -> print("           %,7d  from %s", count, site));
  }

  @SuppressWarnings("AnnotateFormatMethod") // Error Prone's annotations are not a dependency
  private static void print(String format, Object... arguments) {
    System.out.println(String.format(Locale.ROOT, format, arguments));
  }
}
