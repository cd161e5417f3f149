package dev.ebbcache.benchmarks.service;

import com.google.common.base.Splitter;
import java.util.List;

/**
 * The worst that requests met in the measured part of a trial, which ends by printing this as a
 * line.
 *
 * @param p999Nanos the time within which 99.9% of the requests were served
 * @param longestNanos the time of the slowest request
 * @param worstWindow the lowest hit rate over {@link #WINDOW} requests of one thread
 */
record Extremes(long p999Nanos, long longestNanos, double worstWindow) {
  static final int WINDOW = 5_000;
  static final String PREFIX = "extremes\t";
  static final Extremes UNKNOWN = new Extremes(0, 0, Double.NaN);

  static Extremes parse(String line) {
    List<String> fields = Splitter.on('\t').splitToList(line.substring(PREFIX.length()));
    return new Extremes(
        Long.parseLong(fields.get(0)),
        Long.parseLong(fields.get(1)),
        Double.parseDouble(fields.get(2)));
  }

  String toLine() {
    return PREFIX + p999Nanos + "\t" + longestNanos + "\t" + worstWindow + "\n";
  }
}
