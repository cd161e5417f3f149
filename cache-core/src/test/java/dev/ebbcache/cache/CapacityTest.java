package dev.ebbcache.cache;

import static dev.ebbcache.RemovalCause.PRESSURE;
import static dev.ebbcache.RemovalCause.SIZE;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.testing.Gate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CapacityTest extends SoftCacheFixture {
  private static final long NONE = Long.MAX_VALUE;

  /** Stops the first thread that hashes any such key once {@code stalling} is set. */
  private record StallingKey(Object id, AtomicBoolean stalling, Gate gate) {
    @Override
    public int hashCode() {
      if (stalling.getAndSet(false)) {
        gate.run();
      }
      return id.hashCode();
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof StallingKey that && id.equals(that.id);
    }
  }

  private static void fill(SoftCache<Integer, String> cache, int from, int to) {
    IntStream.range(from, to).forEach(key -> cache.put(key, "value"));
  }

  @Test
  void withNoLimitNothingIsEvictedHoweverFastItGrows() {
    ManualCache<Integer, String> cache =
        build(builder().weigher((Integer key, String value) -> key % 1_000 == 0 ? 1 << 30 : key));
    IntStream.range(0, 4)
        .mapToObj(
            i -> CompletableFuture.runAsync(() -> fill(cache, i * 5_000, (i + 1) * 5_000), threads))
        .toList()
        .forEach(CompletableFuture::join);
    cache.cleanUp();

    assertThat(cache.estimatedSize()).isEqualTo(20_000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theFirstLimitShedsTheColdestEvenIfTheyAreTheNewest(boolean weighed) {
    int weight = weighed ? 1_000 : 1;
    ManualCache<Integer, String> cache =
        build(weighed ? builder().weigher((key, value) -> weight) : builder());
    List<Integer> hot = new ArrayList<>(IntStream.range(0, 500).boxed().toList());
    for (int from = 0; from < 10_000; from += 1_000) {
      fill(cache, from, from + 1_000);
      // A full read buffer drops a read. In a fixed order, it could be the same keys each time.
      Collections.rotate(hot, 1);
      assertThat(cache.getAllPresent(hot)).hasSameSizeAs(hot);
    }
    fill(cache, 10_000, 12_000);

    cache.table.capacity.limit(1_000L * weight, NONE);

    assertThat(cache.estimatedSize()).isEqualTo(1_000);
    assertThat(cache.getAllPresent(hot)).hasSameSizeAs(hot);
    assertThat(removals()).hasSize(11_000).allMatch(removal -> removal.cause() == PRESSURE);
  }

  @Test
  void theLowerOfTheTwoBoundsIsTheCause() {
    ManualCache<Integer, String> cache = build(builder().maximumSize(100));
    cache.table.capacity.limit(150, NONE);
    fill(cache, 0, 120);
    cache.table.capacity.limit(40, NONE);
    fill(cache, 120, 125);
    cache.table.capacity.limit(NONE, NONE);
    fill(cache, 125, 188);

    assertThat(cache.stats().removalCount(SIZE)).isEqualTo(20 + 3);
    assertThat(cache.stats().removalCount(PRESSURE)).isEqualTo(60 + 5);
    assertThat(cache.estimatedSize()).isEqualTo(100);
  }

  @Test
  void bytesAreBoundedAndWeightlessEntriesCanBeShed() {
    ManualCache<Integer, String> cache =
        build(builder().maximumBytes(1_000).weigher((Integer key, String value) -> key));
    cache.table.capacity.limit(900, NONE);
    cache.put(0, "weightless");
    cache.put(600, "fits");
    cache.put(2_000, "never fits");
    assertThat(cache.stats().estimatedBytes()).hasValue(601);
    assertThat(cache.table.capacity.counters().insertedWeight()).isEqualTo(2_601);

    cache.table.capacity.limit(0, 0);

    assertThat(removals())
        .containsExactlyInAnyOrder(
            new Removal(2_000, "never fits", SIZE),
            new Removal(600, "fits", PRESSURE),
            new Removal(0, "weightless", PRESSURE));
  }

  /** The first writer stops in the midst of evicting, as if it had lost its processor. */
  @Test
  void aWriterCannotOutrunEviction() {
    Gate eviction = new Gate();
    AtomicBoolean stalling = new AtomicBoolean();
    ManualCache<Object, String> cache = build(builder());
    cache.table.capacity.limit(50, NONE);
    for (int i = 0; i < 50; i++) {
      cache.put(new StallingKey(i, stalling, eviction), "value");
    }
    flush();
    stalling.set(true);
    var first = CompletableFuture.runAsync(() -> cache.put("first", "value"), threads);
    eviction.awaitEntry();

    Thread second = new Thread(() -> IntStream.range(0, 20).forEach(i -> cache.put(i, "value")));
    second.start();
    until(() -> second.getState() != Thread.State.RUNNABLE);
    long inserted = cache.stats().insertCount();
    eviction.open();
    first.join();
    until(() -> !second.isAlive());
    cache.cleanUp();

    assertThat(inserted).as("inserts while eviction stood still").isLessThanOrEqualTo(52);
    assertThat(cache.estimatedSize()).isEqualTo(50);
  }

  /** Both caches get the same seeded requests; only Ebb's has to find its size as it goes. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theHitRateUnderALimitIsThatOfACaffeineSizedByHand(boolean weighed) {
    int size = 1_500;
    int weight = weighed ? 8_000 : 1;
    SoftCache.Builder<Object, Object> builder = SoftCache.builder().drainer(drainer);
    ManualCache<Integer, String> cache =
        new ManualCache<Integer, String>(
            (weighed ? builder.weigher((key, value) -> weight) : builder).options(NO_BUDGET));
    Cache<Integer, String> sized =
        Caffeine.newBuilder().executor(Runnable::run).maximumSize(size).recordStats().build();
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < 80_000; i++) {
      if (i % 5_000 == 0 && cache.estimatedSize() > size / 2) {
        cache.table.capacity.limit((size + (i % 10_000 == 0 ? 25L : -25L)) * weight, NONE);
      }
      int key = (int) Math.pow(50_000, random.nextDouble());
      cache.get(key, same -> "value");
      var unused = sized.get(key, same -> "value");
    }

    assertThat(cache.stats().hitRate()).isGreaterThan(0.99 * sized.stats().hitRate());
    assertThat(cache.stats().requestCount()).isEqualTo(80_000);
  }

  @Test
  void theMaximumCanChangeWhileTheCacheRuns() {
    SoftCache<Integer, String> cache = build(builder());
    assertThat(cache.getMaximum()).isEqualTo(NONE);
    fill(cache, 0, 100);

    cache.setMaximum(10);
    assertThat(cache.stats().removalCount(SIZE)).isEqualTo(90);
    cache.setMaximum(1_000);
    fill(cache, 100, 2_000);

    assertThat(cache.estimatedSize()).isEqualTo(cache.getMaximum()).isEqualTo(1_000);
  }

  @Test
  void maximumBytesWithNoWeigherGoesByTheSampledSize() {
    SoftCache<Integer, byte[]> cache = build(builder().maximumBytes(1_000_000));

    IntStream.range(0, 500).forEach(key -> cache.put(key, new byte[10_000]));
    flush();

    assertThat(cache.estimatedSize()).isBetween(90L, 100L);
    assertThat(removals()).allMatch(removal -> removal.cause() == SIZE);
  }
}
