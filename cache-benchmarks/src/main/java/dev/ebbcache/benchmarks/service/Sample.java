package dev.ebbcache.benchmarks.service;

import com.google.common.base.Splitter;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The state of a trial at one moment, with counts since its start. It crosses between JVMs as a
 * line, which lacks the pauses: those come from the JVM's own log.
 *
 * @param measured whether the warm-up is over
 * @param millis the time
 * @param cpuNanos the whole process's processor time
 * @param fullGcs full collections
 * @param pausedNanos the time for which all threads were stopped
 * @param caches the state of each cache
 */
record Sample(
    boolean measured,
    long millis,
    long cpuNanos,
    long fullGcs,
    long pausedNanos,
    List<CacheState> caches) {
  static final String PREFIX = "sample\t";

  record CacheState(long requests, long misses, long entries, String explanation) {
    static CacheState parse(String text) {
      List<String> fields = Splitter.on(' ').limit(4).splitToList(text);
      return new CacheState(
          Long.parseLong(fields.get(0)),
          Long.parseLong(fields.get(1)),
          Long.parseLong(fields.get(2)),
          fields.get(3));
    }

    String toText() {
      return requests + " " + misses + " " + entries + " " + explanation;
    }

    double hitRateSince(CacheState earlier) {
      return 1 - (double) (misses - earlier.misses) / (requests - earlier.requests);
    }
  }

  static Sample parse(String line, long pausedNanos) {
    List<String> fields = Splitter.on('\t').splitToList(line.substring(PREFIX.length()));
    return new Sample(
        Boolean.parseBoolean(fields.get(0)),
        Long.parseLong(fields.get(1)),
        Long.parseLong(fields.get(2)),
        Long.parseLong(fields.get(3)),
        pausedNanos,
        fields.stream().skip(4).map(CacheState::parse).toList());
  }

  String toLine() {
    String head = PREFIX + measured + "\t" + millis + "\t" + cpuNanos + "\t" + fullGcs + "\t";
    return caches.stream().map(CacheState::toText).collect(Collectors.joining("\t", head, "\n"));
  }

  long requests() {
    return caches.stream().mapToLong(CacheState::requests).sum();
  }

  long misses() {
    return caches.stream().mapToLong(CacheState::misses).sum();
  }
}
