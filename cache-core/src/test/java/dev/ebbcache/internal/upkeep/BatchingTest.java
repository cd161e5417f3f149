package dev.ebbcache.internal.upkeep;

import static dev.ebbcache.internal.upkeep.Batching.FEWEST_ENTRIES;
import static dev.ebbcache.internal.upkeep.Batching.HURRIED_PASS_NANOS;
import static dev.ebbcache.internal.upkeep.Batching.TIMED_PASSES;
import static dev.ebbcache.testing.Waiting.PATIENCE;
import static dev.ebbcache.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.testing.Gate;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A gate holds the housekeeper, so that a spell lasts until the test lets it end. */
class BatchingTest {
  private final Drainer drainer = Drainer.builder().slowTaskThreshold(Duration.ofHours(1)).build();
  private final HousekeepingLane housekeeping =
      CacheLane.open(drainer, "cache", null).housekeeping();
  private final Gate housekeeper = new Gate();

  private long nanosPerPass;
  private boolean allowed = true;
  private long now;
  private int nextKey;
  private final Upkeep upkeep = new Upkeep(housekeeping, () -> allowed, () -> now);
  private Cache<Integer, String> cache;

  @AfterEach
  void close() {
    housekeeper.open();
    drainer.close();
  }

  @Test
  void hurriedWritersSharePassesAndTheTimerMakesTheLast() {
    beginSpell();

    putWithoutPass();
    assertThat(cache.estimatedSize()).isGreaterThan(FEWEST_ENTRIES);
    housekeeper.open();

    until(() -> cache.estimatedSize() == FEWEST_ENTRIES);
  }

  @Test
  void aWriterMakesThePassThatWasPutOff() {
    beginSpell();
    putWithoutPass();

    for (int i = 0; i < 100 * Batching.WRITES_PER_PASS; i++) {
      upkeep.afterWrite();
    }

    assertThat(cache.estimatedSize()).isEqualTo(FEWEST_ENTRIES);
  }

  @Test
  void eachWriteHasItsPassAgainOnceTheSpellIsOver() {
    beginSpell();
    putWithoutPass();
    housekeeper.open();
    assertThat(drainer.flush(PATIENCE)).isTrue();

    putWithoutPass();

    assertThat(cache.estimatedSize()).isEqualTo(FEWEST_ENTRIES);
  }

  @ParameterizedTest
  @ValueSource(strings = {"small", "alone", "slow", "refused"})
  void anyOtherCacheStaysExact(String reason) {
    int maximum = reason.equals("small") ? FEWEST_ENTRIES / 2 : FEWEST_ENTRIES;
    fill(maximum);
    nanosPerPass = reason.equals("slow") ? 2 * HURRIED_PASS_NANOS : 0;
    allowed = !reason.equals("refused");
    write(reason.equals("alone"));

    putWithoutPass();

    assertThat(cache.estimatedSize()).isEqualTo(maximum);
  }

  private void beginSpell() {
    fill(FEWEST_ENTRIES);
    write(/* alone= */ false);
  }

  private void fill(int maximum) {
    housekeeping.execute(housekeeper);
    housekeeper.awaitEntry();
    cache =
        upkeep.build(
            Caffeine.newBuilder()
                .maximumSize(maximum)
                .<Integer, String>evictionListener((key, value, cause) -> {}));
    while (nextKey < maximum) {
      putWithoutPass();
    }
  }

  private void write(boolean alone) {
    if (!alone) {
      CompletableFuture.runAsync(this::putWithoutPass, task -> new Thread(task).start()).join();
    }
    for (int i = 0; i < TIMED_PASSES; i++) {
      putWithoutPass();
    }
  }

  /** Leaves out {@link Upkeep#afterWrite}, so that a pass that is put off stays so. */
  private void putWithoutPass() {
    now += nanosPerPass;
    cache.put(nextKey++, "value");
  }
}
