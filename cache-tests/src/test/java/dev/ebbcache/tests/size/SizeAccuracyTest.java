package dev.ebbcache.tests.size;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.protect.Protectable;
import dev.ebbcache.internal.size.EntrySizes;
import dev.ebbcache.tests.fork.Collector;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.openjdk.jol.info.GraphStats;

/**
 * Compares the mean size of values with what JOL measures for all of them together. Keys and the
 * cache's overhead are left out, so that they cannot hide an error.
 */
@Tag("slow")
class SizeAccuracyTest {
  private static final int ENTRIES = 1_000;

  @OnEveryJvm
  void theMeanIsWithinAQuarterOfTheTruthInEveryLayout(Jvm jvm) {
    assumeTrue(jvm.collector() == Collector.G1, "The layout depends on the JDK and its flags");
    compare(jvm, "-XX:+UseCompressedOops");
    compare(jvm, "-XX:-UseCompressedOops");
    if (jvm.feature() >= 25) {
      compare(jvm, "-XX:+UseCompactObjectHeaders", "-XX:+UseCompressedOops");
      compare(jvm, "-XX:+UseCompactObjectHeaders", "-XX:-UseCompressedOops");
    }
  }

  private static void compare(Jvm jvm, String... layout) {
    String output =
        jvm.scenario(Comparison.class)
            .heap("128m")
            .flags("-Djdk.attach.allowAttachSelf=true")
            .flags("-Djol.magicFieldOffset=true", "-Djol.skipHotspotSAAttach=true")
            .quickCompiler()
            .flags(layout)
            .run();
    assertThat(output).contains("shared parts");
  }

  static final class Comparison {
    public static void main(String[] args) {
      double overhead = estimate(IntStream.range(0, ENTRIES).mapToObj(key -> true).toArray());
      for (Map.Entry<String, IntFunction<Object>> sort : Values.sorts().entrySet()) {
        Object[] values = IntStream.range(0, ENTRIES).mapToObj(sort.getValue()).toArray();
        double estimate = estimate(values) - overhead;
        double truth = (double) GraphStats.parseInstance(values).totalSize() / ENTRIES;
        System.out.printf("%s: %.0f, JOL %.0f%n", sort.getKey(), estimate, truth);
        assertThat(estimate).as(sort.getKey()).isCloseTo(truth, withinPercentage(25));
      }
    }

    private static double estimate(Object[] values) {
      HousekeepingLane lane = CacheLane.open(Drainer.shared(), "cache", null).housekeeping();
      Map<Integer, Entry> table = new ConcurrentHashMap<>();
      EntrySizes sizes =
          new EntrySizes(lane, () -> table.values().spliterator(), table::size, () -> {});
      for (int key = 0; key < values.length; key++) {
        table.put(key, new Entry(values[key], lane));
      }
      table.forEach((key, entry) -> sizes.inserted());
      assertThat(Drainer.shared().flush(PATIENCE)).isTrue();
      assertThat(sizes.isPartial()).isFalse();
      return sizes.meanBytes();
    }
  }

  private static final class Entry extends Protectable<Object> {
    Entry(Object value, HousekeepingLane lane) {
      super(value, lane.queue());
    }

    @Override
    public @Nullable Object heldKey() {
      return null;
    }

    @Override
    public int weight() {
      return 1;
    }
  }
}
