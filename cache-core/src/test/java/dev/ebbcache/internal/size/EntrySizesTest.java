package dev.ebbcache.internal.size;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.testing.CapturedLog;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Test;

class EntrySizesTest extends TableFixture {
  /** A little more than a key, an array's header and the cache's overhead take in any layout. */
  private static final int OVERHEAD = 320;

  private record Row(Object own, Object shared) {}

  private void fill(int count, LongFunction<Object> values) {
    for (long key = 0; key < count; key++) {
      store(key, values.apply(key));
    }
    for (long key = 0; key < count; key++) {
      sizes.inserted();
    }
    flush();
  }

  private void assertMeanPayloadIs(double bytes) {
    assertThat(sizes.meanBytes()).isBetween(0.9 * bytes, 1.1 * bytes + OVERHEAD);
  }

  @Test
  void theFirstInsertGivesAnEstimate() {
    assertThat(sizes.meanBytes()).isNaN();
    fill(1, key -> new byte[10_000]);

    assertMeanPayloadIs(10_000);
    assertThat(changes).hasValue(1);
    assertThat(sizes.isPartial()).isFalse();
  }

  @Test
  void anIdleCacheIsLeftAlone() {
    flush();
    assertThat(tableReads).hasValue(0);

    fill(100, key -> new byte[100]);
    int reads = tableReads.get();
    flush();
    flush();
    assertThat(tableReads).hasValue(reads);
  }

  @Test
  void anEmptyCacheKeepsItsLastEstimate() {
    fill(100, key -> new byte[10_000]);
    table.clear();
    sizes.inserted();
    flush();

    assertMeanPayloadIs(10_000);
  }

  @Test
  void sizesInOrderOfKeyDoNotBiasTheMean() {
    fill(20_000, key -> new byte[key < 2_000 ? 10_000 : 0]);

    assertMeanPayloadIs(1_000);
  }

  @Test
  void aFewEntriesAreFoundInATableThatWasOnceLarge() {
    fill(50_000, key -> "small");
    table.clear();
    fill(3, key -> new byte[10_000]);

    assertMeanPayloadIs(10_000);
  }

  @Test
  void keysThatAllCollideAreStillSampled() {
    for (long i = 1; i <= 2_000; i++) {
      store(i << 32 | (i ^ 77), new byte[5_000]);
    }
    sizes.inserted();
    flush();

    assertMeanPayloadIs(5_000);
  }

  @Test
  void oneSampleIsEnoughToFollowAChangeEitherWay() {
    for (int bytes : List.of(100, 3_000, 100)) {
      fill(10_000, key -> new byte[bytes]);
      assertMeanPayloadIs(bytes);
    }
  }

  @Test
  void protectedEntriesCountWithTheirKnownBytes() {
    sizes.setProtected(10, 10 * 5_000_000L);
    fill(50_000, key -> new byte[0]);

    assertMeanPayloadIs(1_000);
  }

  @Test
  void aServiceThatEveryValuePointsToIsChargedToNone() {
    Object service = List.of(new byte[1_000_000]);
    for (int count : List.of(2, 5, 1_000)) {
      fill(count, key -> new Row(new byte[1_000], service));
      assertMeanPayloadIs(1_000);
    }
    assertThat(sizes.weigh(store(-1, "new"), new Row("", service)).reachedBytes())
        .isLessThan(2 * OVERHEAD);
  }

  @Test
  void aValueUnderTwoKeysIsCountedOnceButPinnedInFullByEither() {
    byte[][] values = new byte[20][10_000];
    fill(40, key -> values[(int) key / 2]);

    assertMeanPayloadIs(5_000);
    assertThat(sizes.weigh(store(-1, values[0]), values[0]).reachedBytes()).isGreaterThan(10_000);
  }

  @Test
  void aDocumentThatSomeEntriesPointToIsDividedAmongThem() {
    byte[][] documents = new byte[40][100_000];
    fill(400, key -> new Row("", documents[(int) key % 40]));

    assertThat(sizes.meanBytes()).isCloseTo(10_000, withinPercentage(25));
    assertThat(sizes.weigh(store(-1, "new"), new Row("", documents[7])).reachedBytes())
        .isGreaterThan(100_000);
  }

  @Test
  void valuesThatCannotBeSeenIntoAreReportedOnce() {
    try (CapturedLog log = new CapturedLog()) {
      for (int round = 0; round < 2; round++) {
        fill(10, key -> Collections.unmodifiableList(new ArrayList<>(List.of("hidden"))));
      }
      assertThat(sizes.isPartial()).isTrue();
      assertThat(log.containing("cannot be sized"))
          .singleElement()
          .asString()
          .contains("sized", "Unmodifiable", "weigher");
    }
    fill(10, key -> "plain");
    assertThat(sizes.isPartial()).isFalse();
  }

  @Test
  void aSampleThatRunsOutOfMemoryIsTakenAgain() {
    AtomicInteger attempts = new AtomicInteger();
    EntrySizes starved =
        new EntrySizes(
            lane,
            () -> {
              if (attempts.getAndIncrement() == 0) {
                throw new OutOfMemoryError("simulated");
              }
              return table.values().spliterator();
            },
            table::size,
            () -> {});
    store(1, new byte[1_000]);
    starved.inserted();

    until(() -> drainer.flush(PATIENCE) && starved.meanBytes() > 1_000);
  }

  @Test
  void samplingHoldsNoValue() {
    fill(10, key -> new Row("", new byte[10]));
    WeakReference<Object> value = new WeakReference<>(store(3, new Row("", "")).get());
    sizes.inserted();
    flush();
    table.values().forEach(Entry::clear);

    collectUntil(() -> value.refersTo(null));
  }
}
