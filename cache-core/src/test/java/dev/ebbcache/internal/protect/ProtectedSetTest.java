package dev.ebbcache.internal.protect;

import static dev.ebbcache.testing.Waiting.collectUntil;
import static dev.ebbcache.testing.Waiting.until;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.internal.size.TableFixture;
import dev.ebbcache.testing.Gate;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ProtectedSetTest extends TableFixture {
  private static final int ENTRIES = 1_000;
  private static final long NONE = Long.MAX_VALUE;

  /** Fewer than the buffer holds, so that none is lost. */
  private static final int HITS_PER_FLUSH = 500;

  private final SplittableRandom random = new SplittableRandom(1);

  /** With a weigher, by which a value weighs one byte unless it is a number. */
  private ProtectedSet<Object> set = new ProtectedSet<>(lane, 0.5, table::size, table::size, null);

  private void useNoWeigher() {
    set = new ProtectedSet<>(lane, 0.5, table::size, table::size, sizes);
  }

  private void fill(LongFunction<Object> values) {
    LongStream.range(0, ENTRIES).forEach(key -> store(key, values.apply(key)));
  }

  private Entry entry(long key) {
    return requireNonNull(table.get(key));
  }

  /** The housekeeper waits for each batch, since hits that race with it may be lost. */
  private void hit(LongStream keys) {
    set.beforeStore();
    long[] all = keys.toArray();
    for (int from = 0; from < all.length; from += HITS_PER_FLUSH) {
      Gate gate = new Gate();
      var unused = lane.schedule(gate, 0);
      gate.awaitEntry();
      for (int i = from; i < Math.min(all.length, from + HITS_PER_FLUSH); i++) {
        set.recordHit(entry(all[i]));
      }
      gate.open();
      flush();
    }
  }

  /** Four hits in five go to the hundred keys from {@code firstHot}. */
  private void use(int firstHot, int hits) {
    hit(
        LongStream.range(0, hits)
            .map(
                i ->
                    random.nextInt(5) == 0
                        ? random.nextInt(ENTRIES)
                        : firstHot + random.nextInt(100)));
  }

  private long protectedAmong(int from, int to) {
    return LongStream.range(from, to).filter(key -> entry(key).isProtected()).count();
  }

  @Test
  void onlyEntriesThatWereHitAreProtected() {
    fill(key -> "value");
    hit(LongStream.of(3, 4));

    assertThat(protectedAmong(3, 5)).isEqualTo(2);
    assertThat(set.count()).isEqualTo(2);
  }

  @Test
  void oneHugeElementAmongManyIsNotOverlooked() {
    useNoWeigher();
    List<Object> elements = new ArrayList<>();
    for (int i = 0; i < 3_000; i++) {
      elements.add(new byte[i == 2_999 ? 1 << 20 : 8]);
    }
    fill(key -> key == 3 ? elements : "value");
    hit(LongStream.of(3));

    assertThat(entry(3).isProtected()).isTrue();
    assertThat(set.bytes()).isGreaterThan(1 << 20);
  }

  @Test
  void aMassClearingCostsOnlyTheColdHalfHoweverOftenItComes() {
    fill(key -> "value");
    use(0, 15_000);
    assertThat(set.count()).isEqualTo(ENTRIES / 2);

    for (int clearing = 0; clearing < 3; clearing++) {
      table.values().removeIf(entry -> !entry.isProtected() && set.retire(entry));
      set.limit(NONE);
      hit(LongStream.range(0, 100));
      assertThat(table).hasSize(ENTRIES / 2);
    }
  }

  @Test
  void aShareOfZeroProtectsNothing() {
    set = new ProtectedSet<>(lane, 0, table::size, table::size, null);
    set.limit(NONE);
    fill(key -> 0);
    use(0, 1_000);

    assertThat(set.count()).isZero();
  }

  @Test
  void protectionFollowsAHotSetThatMoves() {
    fill(key -> "value");
    set.limit(120);

    for (int firstHot : List.of(0, 400, 800)) {
      use(firstHot, 15 * ENTRIES);
      assertThat(protectedAmong(firstHot, firstHot + 100)).isGreaterThanOrEqualTo(98);
      assertThat(set.count()).isEqualTo(120);
    }
  }

  @Test
  void aScanDisplacesNothingHot() {
    fill(key -> "value");
    set.limit(120);
    use(0, 5_000);
    hit(LongStream.range(100, ENTRIES));

    assertThat(protectedAmong(0, 100)).isEqualTo(100);
  }

  @Test
  void aFallingLimitReleasesAtOnceAndTheColderFirst() {
    fill(key -> "value");
    use(0, 15_000);

    set.limit(200);
    assertThat(protectedAmong(0, ENTRIES)).isEqualTo(200);
    assertThat(protectedAmong(0, 100)).isGreaterThanOrEqualTo(95);

    set.limit(0);
    use(0, 1_000);
    assertThat(protectedAmong(0, ENTRIES)).isZero();

    set.limit(200);
    use(0, 5_000);
    assertThat(protectedAmong(0, 100)).isEqualTo(100);
  }

  @Test
  void aCacheThatMustShrinkKeepsOnlyItsShareProtected() {
    useNoWeigher();
    fill(key -> "value");
    hit(LongStream.range(0, 400));
    set.cacheMaximum(100);

    assertThat(set.count()).isEqualTo(50);
  }

  @Test
  void aHeavyHotEntryDisplacesLightColdOnesWithinTheLimit() {
    fill(key -> key == 0 ? 150 : 1);
    set.limit(200);
    hit(LongStream.range(1, 301));
    hit(LongStream.of(0, 0, 0));

    assertThat(entry(0).isProtected()).isTrue();
    assertThat(set.count()).isEqualTo(1 + 50);
    assertThat(set.bytes()).isEqualTo(200);
  }

  @Test
  void anOverwriteInheritsProtection() {
    fill(key -> "value");
    hit(LongStream.of(7));
    for (long key : List.of(7L, 8L)) {
      Entry old = entry(key);
      assertThat(set.retire(old)).isTrue();
      set.replace(old, store(key, "newer"));
    }
    flush();

    assertThat(entry(7).isProtected()).isTrue();
    assertThat(set.count()).isEqualTo(1);
  }

  @Test
  void aPartThatOverwritesHandOnIsStillCharged() {
    useNoWeigher();
    byte[] part = new byte[100_000];
    store(0, List.of(part));
    for (int version = 0; version < 20; version++) {
      Entry old = entry(0);
      Object value = List.of(part, version);
      set.replace(old, store(0, value));
      sizes.inserted();
      flush();
    }

    assertThat(sizes.meanBytes()).isGreaterThan(100_000);
  }

  @Test
  void anEntryIsRetiredOnceAndNeverPinnedAfterwards() {
    fill(key -> "value");
    hit(LongStream.of(1, 2));
    for (long key : List.of(1L, 3L)) {
      assertThat(set.retire(entry(key))).isTrue();
      assertThat(set.retire(entry(key))).isFalse();
    }
    hit(LongStream.of(1, 3));

    assertThat(set.count()).isEqualTo(1);
    assertThat(entry(2).isProtected()).isTrue();
  }

  @Test
  void retiringWhileTheHousekeeperAdmitsLeavesNothingBehind() {
    fill(key -> "value");
    set.beforeStore();
    for (long i = 0; i < 50_000; i++) {
      Entry old = entry(i % 100);
      Entry next = store(i % 100, "value");
      set.replace(old, next);
      set.recordHit(next);
      assertThat(set.retire(old)).isTrue();
    }
    table.values().forEach(set::retire);
    flush();

    assertThat(set.count()).isZero();
    assertThat(set.bytes()).isZero();
  }

  @Test
  void theCapHoldsInTrueBytesWithAFewHugeHotValuesAmongManySmall() {
    useNoWeigher();
    fill(key -> new byte[key < 100 ? 100_000 : 10]);
    set.limit(1_050_000);
    use(0, 3_000);

    assertThat(protectedAmong(0, 100)).isBetween(8L, 10L);
    assertThat(set.bytes()).isBetween(protectedAmong(0, 100) * 100_000, 1_050_000L);
  }

  @Test
  void valuesThatGrowAreWeighedAgainAndReleased() {
    useNoWeigher();
    fill(key -> new AtomicReference<>());
    set.limit(1_050_000);
    hit(LongStream.range(0, 200));
    assertThat(set.count()).isEqualTo(200);

    for (int key = 0; key < 200; key++) {
      @SuppressWarnings("unchecked") // as filled above
      var value = (AtomicReference<Object>) requireNonNull(entry(key).get());
      value.set(new byte[100_000]);
    }
    set.limit(1_050_000); // As after a collection; there are no more hits.
    until(() -> set.count() <= 10);
  }

  @Test
  void whatCannotBeWeighedIsNotPinned() {
    useNoWeigher();
    fill(key -> key == 0 ? Collections.unmodifiableList(new ArrayList<>()) : "value");
    hit(LongStream.of(0, 1));

    assertThat(entry(0).isProtected()).isFalse();
    assertThat(entry(1).isProtected()).isTrue();
  }

  @Test
  void theCapIsBoundedBeforeTheFirstLimit() {
    int tenthOfHeap = (int) Math.min(Integer.MAX_VALUE, Runtime.getRuntime().maxMemory() / 10);
    set = new ProtectedSet<>(lane, 1, table::size, () -> NONE, null);
    fill(key -> tenthOfHeap);
    hit(LongStream.range(0, ENTRIES));

    assertThat(set.bytes()).isLessThan(tenthOfHeap);
  }

  @Test
  void aValueIsHeldUntilALimitOfZeroEvenIfItWeighsNothing() {
    store(0, Integer.valueOf(0));
    WeakReference<Object> value = new WeakReference<>(store(1, new Object()).get());
    hit(LongStream.of(0, 1));
    entry(1).clear();
    System.gc();
    assertThat(value.refersTo(null)).isFalse();

    set.limit(0);
    assertThat(set.count()).isZero();
    collectUntil(() -> value.refersTo(null));
  }
}
