package dev.ebbcache.heap;

import static dev.ebbcache.heap.PaperCache.MB;
import static dev.ebbcache.heap.SimulatedService.HEAP_ENTRIES;
import static dev.ebbcache.heap.SimulatedService.loop;
import static dev.ebbcache.heap.SimulatedService.neverAgain;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ebbcache.CacheSizing;
import dev.ebbcache.CacheSizing.Rule;
import dev.ebbcache.heap.Account.Squeeze;
import dev.ebbcache.heap.SimulatedService.Cache;
import java.time.Duration;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The sizing law in a simulated service. All times are the simulation's own. */
class SizingLawTest {
  private final SimulatedService service = new SimulatedService(1, Policy.DEFAULT);

  /** The requests a second of a Zipf workload, with a size of the user's or of the law's. */
  private static double speed(long seed, long missMicros, double fixedShare) {
    SimulatedService service = new SimulatedService(seed, Policy.DEFAULT);
    Cache cache = service.add(service.zipf(4), missMicros);
    cache.maximumEntries = fixedShare > 0 ? (long) (fixedShare * HEAP_ENTRIES) : Long.MAX_VALUE;
    service.run(5 + missMicros / 20.0);
    return service.run(2);
  }

  @ParameterizedTest
  @CsvSource({"1,2", "2,20", "3,200"})
  void itComesCloseToTheBestFixedSize(long seed, long missMicros) {
    double best =
        DoubleStream.of(0.05, 0.15, 0.3, 0.5).map(s -> speed(seed, missMicros, s)).max().orElse(0);

    assertThat(speed(seed, missMicros, 0) / best).isGreaterThan(0.95);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void theSizeSettles(long seed) {
    SimulatedService seeded = new SimulatedService(seed, Policy.DEFAULT);
    Cache cache = seeded.add(seeded.zipf(4), 30);
    seeded.run(15);
    DoubleSummaryStatistics shares = new DoubleSummaryStatistics();
    for (int i = 0; i < 30; i++) {
      seeded.run(0.5);
      shares.accept(cache.share());
    }

    assertThat(shares.getMin() / shares.getMax()).isGreaterThan(0.8);
    assertThat(cache.account.sizing().rule()).isEqualTo(Rule.COST);
  }

  @Test
  void dearMissesFillTheRoom() {
    service.collectorCost = 0.01;
    Cache cache = service.add(service.zipf(4), 1_000);
    service.run(100);

    assertThat(cache.share()).isGreaterThan(0.66);
    assertThat(cache.account.sizing().rule()).isEqualTo(Rule.PRESSURE);
  }

  @Test
  void memoryGoesWhereItSavesTimeAndFollowsAChange() {
    Cache first = service.add(service.uniform(0.4), 200);
    Cache second = service.add(neverAgain(), 3);
    second.requests = 4;
    service.run(40);
    assertThat(first.share()).isGreaterThan(0.39);
    assertThat(second.share()).isLessThan(0.01);
    assertThat(second.account.squeeze()).isEqualTo(Squeeze.NOT_WORTH_MORE);
    assertThat(second.account.sizing().starved()).isFalse();

    first.keys = neverAgain();
    first.missNanos = 3_000;
    second.keys = service.uniform(0.4);
    second.missNanos = 200_000;
    service.run(40);
    assertThat(second.share()).isGreaterThan(0.39);
    assertThat(first.share()).isLessThan(0.01);
  }

  @Test
  void aQuietCacheForgetsAWorkloadThatHasEnded() {
    Cache cache = service.add(service.uniform(0.2), 50);
    service.run(10);
    cache.keys = neverAgain();
    cache.missNanos = 3_000_000;
    service.run(30);

    assertThat(cache.account.sizing().recentHitRate().orElseThrow()).isLessThan(0.1);
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 12, 24, 36, 48, 60})
  void aFewLargeDearValuesAreHeldWhetherOrNotTheSampleHasTheirKeys(long firstKey) {
    service.add(service.zipf(4), 30).requests = 20;
    service.run(3);
    LongSupplier twelve = service.uniform(12.5 / HEAP_ENTRIES);
    Cache few = service.add(() -> firstKey + twelve.getAsLong(), 30, Duration.ofSeconds(1));
    few.entryBytes = 5 << 20;
    few.claimedBytes = (double) few.entryBytes;
    few.maximumEntries = 2;
    service.run(2);
    few.maximumEntries = Long.MAX_VALUE;
    service.run(5);

    assertThat(few.entries).isEqualTo(12);
  }

  @Test
  void missesThatBecomeDearAreSoonKnownAsSuch() {
    Cache cache = service.add(service.zipf(4), 2);
    service.run(5);
    cache.missNanos = 1_000_000;
    service.run(5);

    assertThat(cache.account.sizing().missCost().orElseThrow().toNanos()).isGreaterThan(800_000);
  }

  @Test
  void missesThatBecomeCheapAreSoonKnownAsSuch() {
    Cache cache = service.add(service.zipf(4), 1_000);
    service.run(20);
    cache.missNanos = 10_000;
    service.run(10);

    assertThat(cache.account.sizing().missCost().orElseThrow().toNanos()).isLessThan(20_000);
  }

  @Test
  void aCacheThatTheCollectorKeepsSmallWouldGainFromMoreHeap() {
    Cache cache = service.add(service.uniform(0.8), 100, Duration.ofSeconds(1));
    for (int i = 0; i < 200; i++) {
      service.run(0.05);
      cache.clearDownTo(0.2);
    }

    CacheSizing sizing = cache.account.sizing();
    assertThat(cache.shed).isZero();
    assertThat(sizing.hitRateAtTwice().orElseThrow() - sizing.recentHitRate().orElseThrow())
        .isGreaterThan(0.15);
  }

  @Test
  void aLoopIsTakenWholeThoughNoPartOfItWouldHit() {
    Cache cache = service.add(loop(0.4), 50);
    service.run(15);

    assertThat(cache.share()).isCloseTo(0.4, within(0.001));
  }

  @Test
  void keysThatShareHashCodesAreNotTakenForFewer() {
    Cache cache = service.add(service.uniform(0.4), 100);
    cache.hashing = key -> key / 16;
    service.run(40);

    assertThat(cache.share()).isGreaterThan(0.38);
  }

  @Test
  void fiftyLikeCachesGetLikeShares() {
    List<Cache> caches =
        Stream.generate(() -> service.add(service.zipf(0.08), 30)).limit(50).toList();
    service.run(15);

    var shares = caches.stream().mapToDouble(Cache::share).summaryStatistics();
    assertThat(shares.getSum()).isBetween(0.15, 0.45);
    assertThat(shares.getMax() / shares.getMin()).isLessThan(5);
    assertThat(caches.stream().mapToDouble(cache -> cache.account.pace).sum())
        .isCloseTo(1, within(0.01));
  }

  @Test
  void fiftyCachesSettleThoughSomeOfTheirLoadsAreStalled() {
    service.stallShare = 0.4;
    List<Cache> caches =
        Stream.generate(() -> service.add(service.zipf(0.08), 20)).limit(50).toList();
    service.run(15);
    var shares = Stream.generate(DoubleSummaryStatistics::new).limit(50).toList();
    for (int look = 0; look < 40; look++) {
      service.run(0.1);
      for (int i = 0; i < 50; i++) {
        shares.get(i).accept(caches.get(i).share());
      }
    }

    double swing = shares.stream().mapToDouble(each -> each.getMax() - each.getMin()).sum();
    double held = shares.stream().mapToDouble(DoubleSummaryStatistics::getAverage).sum();
    assertThat(swing / held).isLessThan(0.15);
  }

  @Test
  void aMaximumIsTheUsersWord() {
    Cache bounded = service.add(neverAgain(), 2);
    bounded.maximumEntries = HEAP_ENTRIES * 4 / 10;
    service.add(service.zipf(4), 100);
    service.run(15);

    assertThat(bounded.entries).isEqualTo(bounded.maximumEntries);
    assertThat(bounded.account.sizing().rule()).isEqualTo(Rule.MAXIMUM);
  }

  @Test
  void aGivenMissCostOverridesTheMeasuredOne() {
    Cache cache = service.add(service.zipf(4), 2, Duration.ofMillis(50));
    assertThat(cache.account.sizing().missCost()).contains(Duration.ofMillis(50));
    service.run(15);

    assertThat(cache.share()).isGreaterThan(0.66);
  }

  @Test
  void maximizingTheHitRateFillsTheRoom() {
    SimulatedService filling = new SimulatedService(1, new Policy(0.94, Policy.Aim.HIT_RATE));
    Cache cache = filling.add(filling.zipf(4), 2);
    filling.run(15);

    assertThat(cache.share()).isGreaterThan(0.66);
  }

  @Test
  void nothingIsTrimmedWhileTheCollectorIsNearlyIdle() {
    service.collectorCost = 0.002;
    Cache cache = service.add(neverAgain(), 2);
    service.run(5);

    assertThat(cache.share()).isGreaterThan(0.66);
  }

  @Test
  void roomThatTheApplicationGivesUpIsFreeAtOnceWhileTheCollectorIsNearlyIdle() {
    service.collectorCost = 0.0001;
    service.applicationBytes = 700 * MB;
    Cache cache = service.add(neverAgain(), 2);
    service.run(5);
    service.applicationBytes = 100 * MB;
    service.run(0.5);

    assertThat(cache.account.sizing().rule()).isEqualTo(Rule.PRESSURE);
    assertThat(cache.share()).isGreaterThan(0.66);
  }

  @Test
  void aNightWithoutCollectionsIsSoonForgotten() {
    service.add(service.zipf(4), 2);
    service.run(15);
    double usual = service.run(2);
    service.rest(Duration.ofHours(8));
    service.run(15);

    assertThat(service.run(2) / usual).isGreaterThan(0.9);
  }

  @Test
  void aFewThousandEntriesAreNeverTrimmed() {
    service.collectorCost = 3;
    Cache cache = service.add(loop(4_500.0 / HEAP_ENTRIES), 0);
    service.run(10);
    cache.requests = 0;
    service.run(100);

    assertThat(cache.entries).isGreaterThan(4_400);
    assertThat(cache.shed).isZero();
  }

  @Test
  void aFewLargeValuesAreNotTrimmedBesideAFewThousandSmallOnes() {
    service.collectorCost = 3;
    Cache small = service.add(loop(4_500.0 / HEAP_ENTRIES), 0);
    small.entryBytes = 200;
    small.claimedBytes = 200.0;
    service.run(5);
    long[] requests = {0};
    Cache large = service.add(() -> Math.min(200, requests[0]++ / 200), 0);
    large.entryBytes = 1 << 20;
    large.claimedBytes = (double) large.entryBytes;
    service.run(10);

    assertThat(large.entries).isEqualTo(201);
    assertThat(large.shed + small.shed).isZero();
  }

  @Test
  void aCacheThatIsFilledAheadOfItsUseIsKept() {
    Cache cache = service.add(service.uniform(0.4), 100);
    cache.requests = 0;
    service.run(10);
    cache.preload((long) (0.4 * HEAP_ENTRIES));
    service.run(100);
    cache.requests = 1;
    service.run(10);

    assertThat(cache.shed).isZero();
  }

  @Test
  void anIdleCacheIsTrimmedUnlessItHasComeBackFromSuchARest() {
    Cache cache = service.add(loop(0.4), 50);
    service.run(15);
    cache.requests = 0;
    service.run(50);
    assertThat(cache.share()).isLessThan(0.1);

    cache.requests = 1;
    service.run(15);
    cache.requests = 0;
    service.run(50);
    assertThat(cache.share()).isGreaterThan(0.39);
  }

  @Test
  void anIdleCacheSamplesNothing() {
    Cache cache = service.add(service.zipf(4), 10);
    assertThat(cache.demand.samples(15)).isFalse();
    service.run(1);
    assertThat(cache.demand.samples(15)).isTrue();

    cache.requests = 0;
    service.run(100);
    assertThat(cache.demand.samples(15)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theOperatorSeesWhatOtherSizesWouldBring(boolean readsThenPuts) {
    Cache cache = service.add(service.uniform(0.8), 20);
    cache.readsThenPuts = readsThenPuts;
    cache.maximumEntries = HEAP_ENTRIES / 5;
    service.run(20);

    CacheSizing sizing = cache.account.sizing();
    assertThat(sizing.estimatedBytes()).isEqualTo(cache.entries * SimulatedService.ENTRY);
    assertThat(sizing.limitBytes()).hasValue(sizing.estimatedBytes());
    assertThat(sizing.missCost().orElseThrow().toNanos()).isCloseTo(20_000, within(10L));
    assertThat(sizing.timeSaved().toNanos()).isCloseTo(cache.hits * 20_000, withinPercentage(2));
    assertThat(sizing.recentHitRate().orElseThrow()).isCloseTo(0.25, within(0.01));
    assertThat(sizing.hitRateAtHalf().orElseThrow()).isCloseTo(0.125, within(0.03));
    assertThat(sizing.hitRateAtTwice().orElseThrow()).isCloseTo(0.5, within(0.05));
  }
}
