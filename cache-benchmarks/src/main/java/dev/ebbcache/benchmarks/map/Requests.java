package dev.ebbcache.benchmarks.map;

import java.util.Arrays;
import java.util.Collections;
import java.util.Random;
import java.util.function.IntFunction;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.Well19937c;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.ThreadParams;

/** One thread's place in a sequence of keys that was drawn beforehand. */
@State(Scope.Thread)
public class Requests {
  static final int KEYS = 65_536;

  private static final int SKEWED_LENGTH = 1 << 18;
  private static final double SKEW = 0.99;

  private int position;

  /** Threads start far apart, so that none follows in another's cache lines. */
  @Setup
  public void spreadOut(ThreadParams thread) {
    position = thread.getThreadIndex() * 0x9E3779B9;
  }

  /** Draws from {@link #KEYS} keys by Zipf's law. The popular ones are not neighbours in memory. */
  static Object[] skewed(IntFunction<Object> keyNumber) {
    Object[] byRank = new Object[KEYS];
    Arrays.setAll(byRank, keyNumber);
    Collections.shuffle(Arrays.asList(byRank), new Random(1));
    ZipfDistribution ranks = new ZipfDistribution(new Well19937c(1), KEYS, SKEW);
    Object[] sequence = new Object[SKEWED_LENGTH];
    Arrays.setAll(sequence, i -> byRank[ranks.sample() - 1]);
    return sequence;
  }

  /** Returns the next key of a sequence whose length is a power of two. */
  Object next(Object[] sequence) {
    return sequence[position++ & (sequence.length - 1)];
  }

  boolean isEveryFourth() {
    return (position & 3) == 0;
  }

  Object oneOfTwoValues() {
    return (position & 4) == 0 ? "even" : "odd";
  }
}
