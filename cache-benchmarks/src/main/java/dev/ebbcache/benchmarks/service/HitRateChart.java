package dev.ebbcache.benchmarks.service;

import com.google.common.xml.XmlEscapers;
import com.google.errorprone.annotations.FormatMethod;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/**
 * Draws the first round's hit rates through the spikes, as an SVG. Only the fastest of the sized
 * caches is given a colour.
 */
final class HitRateChart {
  private static final int WIDTH = 1000;
  private static final int LEFT = 56;
  private static final int RIGHT = 740;
  private static final int TOP = 92;
  private static final int BOTTOM = 432;
  private static final int LEGEND_LEFT = RIGHT + 20;
  private static final int LEGEND_ROW = 39;
  private static final String INK = "#1f2933";
  private static final String MUTED = "#616e7c";

  private final StringBuilder svg = new StringBuilder();
  private final Workload workload;
  private final List<Result> results;
  private final int bestSizedPercent;
  private final long requests;

  /** The vertical axis, in tenths of the hit rate. */
  private final int lowTenth;

  private final int highTenth;

  private record Stroke(String colour, double width) {}

  private record Point(long request, double hitRate) {}

  private HitRateChart(Standings standings) {
    workload = standings.workload;
    results = standings.firstRound();
    bestSizedPercent = standings.fastest(Contender::isSized).map(Contender::percent).orElse(0);
    requests = workload.spikes * workload.spikePeriod();
    var rates =
        results.stream()
            .flatMap(result -> points(result).stream())
            .mapToDouble(Point::hitRate)
            .summaryStatistics();
    lowTenth = rates.getCount() == 0 ? 0 : Math.min(9, (int) (rates.getMin() * 10));
    highTenth =
        rates.getCount() == 0 ? 10 : Math.max(lowTenth + 1, (int) Math.ceil(rates.getMax() * 10));
  }

  static String draw(Standings standings, String caption) {
    return new HitRateChart(standings).draw(caption);
  }

  /** Joins samples until they hold a window's requests, since a pause leaves some nearly empty. */
  private static List<Point> points(Result result) {
    List<Sample> samples = result.measured().samples();
    List<Point> points = new ArrayList<>();
    int from = 0;
    for (int to = 1; to < samples.size(); to++) {
      Span span = new Span(samples.subList(from, to + 1));
      if (span.requests() >= Extremes.WINDOW) {
        points.add(new Point(span.last().requests() - samples.get(0).requests(), span.hitRate()));
        from = to;
      }
    }
    return points;
  }

  private String draw(String caption) {
    int height = Math.max(BOTTOM + 56, TOP + results.size() * LEGEND_ROW + 16);
    add(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' width='%d' height='%d' role='img'"
            + " font-family='system-ui, Helvetica, Arial, sans-serif' font-size='12'>",
        WIDTH, height, WIDTH, height);
    add("<title>Hit rate while the application's memory use spikes</title>");
    add("<rect width='100%%' height='100%%' rx='8' fill='#fff'/>");
    text(
        LEFT,
        34,
        INK,
        "font-size='19' font-weight='600'",
        "Hit rate while the application's memory use spikes");
    text(LEFT, 56, MUTED, "font-size='13'", caption);
    drawPhases();
    drawAxes();
    results.stream()
        .sorted(Comparator.comparingDouble(result -> stroke(result).width()))
        .forEach(this::drawLine);
    for (int i = 0; i < results.size(); i++) {
      drawLegend(results.get(i), TOP + 8 + i * LEGEND_ROW);
    }
    return svg.append("</svg>\n").toString();
  }

  private void drawPhases() {
    for (int spike = 0; spike < workload.spikes; spike++) {
      double from = x(spike * workload.spikePeriod());
      double width = x(Spike.length(workload)) - LEFT;
      add(
          "<rect x='%.1f' y='%d' width='%.1f' height='%d' fill='#fdf0d5'/>",
          from, TOP, width, BOTTOM - TOP);
      text(from + width / 2, TOP - 8, MUTED, "text-anchor='middle'", "spike");
    }
  }

  private void drawAxes() {
    for (int tenth = lowTenth; tenth <= highTenth; tenth++) {
      double y = y(tenth / 10.0);
      add("<path d='M%d %.1fH%d' stroke='%s' stroke-opacity='0.12'/>", LEFT, y, RIGHT, INK);
      text(LEFT - 8, y + 4, MUTED, "text-anchor='end'", tenth * 10 + "%");
    }
    for (int spike = 0; spike <= workload.spikes; spike++) {
      long request = spike * workload.spikePeriod();
      text(
          x(request),
          BOTTOM + 18,
          MUTED,
          "text-anchor='middle'",
          String.format(Locale.ROOT, "%,d", request));
    }
    text(
        (LEFT + RIGHT) / 2.0,
        BOTTOM + 40,
        MUTED,
        "text-anchor='middle'",
        "requests after the warm-up");
  }

  private void drawLine(Result result) {
    List<Point> points = points(result);
    if (points.isEmpty()) {
      return;
    }
    Stroke stroke = stroke(result);
    add(
        "<polyline fill='none' stroke='%s' stroke-width='%.1f' stroke-linejoin='round' points='%s'/>",
        stroke.colour(),
        stroke.width(),
        points.stream().map(this::coordinates).collect(Collectors.joining(" ")));
    if (!result.survived()) {
      add(
          "<path d='M%sm-4 -4l8 8m0 -8l-8 8' stroke='#c81e1e' stroke-width='2'/>",
          coordinates(points.get(points.size() - 1)));
    }
  }

  private void drawLegend(Result result, int y) {
    Stroke stroke = stroke(result);
    add(
        "<path d='M%d %dh20' stroke='%s' stroke-width='%.1f'/>",
        LEGEND_LEFT, y - 4, stroke.colour(), stroke.width() + 1);
    text(LEGEND_LEFT + 28, y, INK, "font-size='13' font-weight='600'", result.contender().label());
    String figures =
        result.survived()
            ? String.format(
                Locale.ROOT,
                "%.0f%%, worst %.0f%%, %d full GCs",
                100 * result.measured().hitRate(),
                100 * result.extremes().worstWindow(),
                result.measured().fullGcs())
            : "× " + result.ending().text;
    text(
        LEGEND_LEFT + 28, y + 16, result.survived() ? MUTED : "#c81e1e", "font-size='12'", figures);
  }

  private Stroke stroke(Result result) {
    return switch (result.contender().kind()) {
      case EBB -> new Stroke("#0b63ce", 2.6);
      case EBB_FILLING -> new Stroke("#5b3cc4", 1.4);
      case EBB_BASELINE -> new Stroke("#56b4e9", 1.4);
      case CAFFEINE_SOFT -> new Stroke("#e8650d", 1.6);
      case GUAVA_SOFT -> new Stroke("#cc79a7", 1.2);
      case CAFFEINE_SIZED, CAFFEINE_INFORMED ->
          result.contender().percent() == bestSizedPercent
              ? new Stroke("#009e73", 1.4)
              : new Stroke("#b8c1cc", 0.9);
    };
  }

  private String coordinates(Point point) {
    return String.format(Locale.ROOT, "%.1f,%.1f", x(point.request()), y(point.hitRate()));
  }

  private double x(long request) {
    return LEFT + (double) (RIGHT - LEFT) * Math.min(request, requests) / requests;
  }

  private double y(double hitRate) {
    return BOTTOM - (BOTTOM - TOP) * (hitRate * 10 - lowTenth) / (highTenth - lowTenth);
  }

  private void text(double x, double y, String colour, String attributes, String text) {
    add(
        "<text x='%.1f' y='%.1f' fill='%s' %s>%s</text>",
        x, y, colour, attributes, XmlEscapers.xmlContentEscaper().escape(text));
  }

  @FormatMethod
  private void add(String element, Object... values) {
    svg.append(String.format(Locale.ROOT, element, values)).append('\n');
  }
}
