package dev.ebbcache.benchmarks.service;

import dev.ebbcache.benchmarks.service.Sample.CacheState;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.IntStream;

/**
 * A stretch of a trial.
 *
 * @param samples its samples, in order; at least one
 */
record Span(List<Sample> samples) {
  Sample first() {
    return samples.get(0);
  }

  Sample last() {
    return samples.get(samples.size() - 1);
  }

  double seconds() {
    return (last().millis() - first().millis()) / 1e3;
  }

  /** The part that covers these times, which count from the span's start. */
  Span between(double fromSeconds, double toSeconds) {
    int from = 0;
    int to = samples.size() - 1;
    while (from < to && secondsAt(from + 1) <= fromSeconds) {
      from++;
    }
    while (to > from && secondsAt(to - 1) >= toSeconds) {
      to--;
    }
    return new Span(samples.subList(from, to + 1));
  }

  private double secondsAt(int index) {
    return (samples.get(index).millis() - first().millis()) / 1e3;
  }

  long requests() {
    return last().requests() - first().requests();
  }

  /** Requests a second. */
  double speed() {
    return requests() / seconds();
  }

  double hitRate() {
    return 1 - (double) (last().misses() - first().misses()) / requests();
  }

  double pausedShare() {
    return (last().pausedNanos() - first().pausedNanos()) / 1e9 / seconds();
  }

  long fullGcs() {
    return last().fullGcs() - first().fullGcs();
  }

  double cpuMicrosPerRequest() {
    return (last().cpuNanos() - first().cpuNanos()) / 1e3 / requests();
  }

  /** The mean number of entries of each cache. */
  List<Double> entries() {
    return sizes().stream().map(LongSummaryStatistics::getAverage).toList();
  }

  /** The distance from each cache's least size to its greatest, as a share of all their entries. */
  double swing() {
    return sizes().stream().mapToLong(size -> size.getMax() - size.getMin()).sum()
        / Math.max(1, entries().stream().mapToDouble(mean -> mean).sum());
  }

  private List<LongSummaryStatistics> sizes() {
    return IntStream.range(0, first().caches().size())
        .mapToObj(
            cache ->
                samples.stream()
                    .map(sample -> sample.caches().get(cache))
                    .mapToLong(CacheState::entries)
                    .summaryStatistics())
        .toList();
  }
}
