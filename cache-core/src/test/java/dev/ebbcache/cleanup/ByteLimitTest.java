package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

class ByteLimitTest extends CleanerFixture {
  private static final Duration FOREVER = ChronoUnit.FOREVER.getDuration();

  @Test
  void bytesCountUntilTheActionHasFinished() {
    ResourceCleaner cleaner = build(limited(Duration.ZERO));
    Cleanup closed =
        cleaner.register(owner(), 60, () -> events.add("" + cleaner.stats().outstandingBytes()));
    Cleanup collected = cleaner.register(owner(), 40, NOTHING);

    closed.close();
    assertThat(events).containsExactly("100");
    assertThat(cleaner.stats().outstandingBytes()).isEqualTo(40);
    collect(collected);
    assertThat(cleaner.stats().outstandingBytes()).isZero();
    assertThat(cleaner.stats().maximumBytes()).hasValue(100);
    assertThat(cleaner().stats().maximumBytes()).isEmpty();
  }

  @Test
  void aRefusalRunsTheActionAndStatesLimitUseAndRequest() {
    ResourceCleaner cleaner = build(limited(Duration.ofMillis(20)).requestCollections(false));
    cleaner.register(owner(), 70, NOTHING);

    assertThatExceptionOfType(BudgetExceededException.class)
        .isThrownBy(() -> cleaner.register(owner(), 31, event("freed")))
        .withMessageContainingAll("31 bytes", "70 of", "maximumBytes of 100", "requestCollections");

    assertThat(events).containsExactly("freed");
    assertThat(cleaner.stats().rejectedCount()).isOne();
    assertThat(cleaner.stats().registeredCount()).isOne();
    assertThat(cleaner.stats().outstandingBytes()).isEqualTo(70);
  }

  @Test
  void aRequestAboveTheWholeLimitFailsWithoutWaiting() {
    ResourceCleaner cleaner = build(limited(FOREVER));
    Error failure = new Error("on purpose");
    assertThatExceptionOfType(BudgetExceededException.class)
        .isThrownBy(() -> cleaner.register(owner(), Long.MAX_VALUE, throwing(failure)))
        .withMessageContaining("larger than the whole limit")
        .satisfies(refusal -> assertThat(refusal).hasSuppressedException(failure));
  }

  @Test
  void aWaiterGoesOnWhenRoomIsMadeAndKeepsItsInterrupt() {
    ResourceCleaner cleaner = build(limited(FOREVER).requestCollections(false));
    Cleanup full = cleaner.register(owner(), 100, NOTHING);
    CompletableFuture<Thread> waiter =
        startAndAwaitParking(
            () -> {
              Thread.currentThread().interrupt();
              cleaner.register(owner(), 1, NOTHING);
              events.add("interrupted " + Thread.interrupted());
            });
    cleaner.register(owner(), event("no bytes, no wait")).close();

    full.close();

    assertThat(waiter).succeedsWithin(PATIENCE);
    assertThat(events).containsExactly("no bytes, no wait", "interrupted true");
  }

  @Test
  void aWaiterRequestsTheCollectionThatMakesRoom() {
    ResourceCleaner cleaner = build(limited(PATIENCE).reportLeaks(false));
    for (int i = 0; i < 3; i++) {
      cleaner.register(new Object(), 100, event("freed"));
    }
    assertThat(events).hasSizeGreaterThanOrEqualTo(2);
  }

  @Test
  void aChildStopsWaitingForRoomWhenItsParentIsClosed() {
    ResourceCleaner cleaner = build(limited(FOREVER).requestCollections(false));
    Cleanup parent = cleaner.register(owner(), 100, NOTHING);
    CompletableFuture<Thread> waiter =
        startAndAwaitParking(() -> parent.registerChild(owner(), 50, event("child")));

    parent.close();

    assertThat(waiter)
        .failsWithin(PATIENCE)
        .withThrowableThat()
        .withCauseInstanceOf(IllegalStateException.class);
    assertThat(cleaner.stats().outstandingBytes()).isZero();
    assertThat(events).isEmpty();
  }

  @Test
  void aRefusedChildRunsBeforeAParentThatDiedMeanwhile() {
    ResourceCleaner cleaner = build(limited(Duration.ZERO).reportLeaks(false));
    cleaner.register(owner(), 100, NOTHING);
    Cleanup parent = cleaner.register(owner(), event("parent"));
    Runnable child =
        () -> {
          collect(parent);
          events.add("child");
        };

    assertThatExceptionOfType(BudgetExceededException.class)
        .isThrownBy(() -> parent.registerChild(owner(), 1, child));

    flush();
    assertThat(events).containsExactly("child", "parent");
  }

  @Test
  void aRefusalSaysSoIfTheRoomIsWaitingInTheExecutor() {
    List<Runnable> neverRun = new CopyOnWriteArrayList<>();
    ResourceCleaner cleaner =
        build(limited(Duration.ZERO).reportLeaks(false).executor(neverRun::add));
    collect(cleaner.register(owner(), 100, NOTHING));

    assertThatExceptionOfType(BudgetExceededException.class)
        .isThrownBy(() -> cleaner.register(owner(), 1, NOTHING))
        .withMessageContaining("1 actions of dead owners waited in the executor");
  }

  private static ResourceCleaner.Builder limited(Duration timeout) {
    return ResourceCleaner.builder().maximumBytes(100).budgetTimeout(timeout);
  }
}
