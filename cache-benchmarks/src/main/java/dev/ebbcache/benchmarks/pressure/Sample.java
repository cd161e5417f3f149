package dev.ebbcache.benchmarks.pressure;

import com.google.common.base.Splitter;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The state of a trial at the end of one window of requests. It crosses between JVMs as a line.
 *
 * @param window the window's index
 * @param hits the hits within the window
 * @param fullGcs full collections since the start
 * @param millis time since the start
 * @param entries the size of each cache
 */
record Sample(int window, int hits, long fullGcs, long millis, List<Long> entries) {
  static final String PREFIX = "sample,";
  static final String COLUMNS = "window,hits,full_gcs,millis,entries";

  static Sample parse(String line) {
    List<String> fields = Splitter.on(',').splitToList(line.substring(PREFIX.length()));
    return new Sample(
        Integer.parseInt(fields.get(0)),
        Integer.parseInt(fields.get(1)),
        Long.parseLong(fields.get(2)),
        Long.parseLong(fields.get(3)),
        Splitter.on('+').splitToStream(fields.get(4)).map(Long::valueOf).toList());
  }

  double hitRate() {
    return (double) hits / Workload.WINDOW;
  }

  String entriesText() {
    return entries.stream().map(String::valueOf).collect(Collectors.joining("+"));
  }

  String toCsv() {
    return window + "," + hits + "," + fullGcs + "," + millis + "," + entriesText();
  }
}
