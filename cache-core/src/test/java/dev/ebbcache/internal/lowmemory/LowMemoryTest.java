package dev.ebbcache.internal.lowmemory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class LowMemoryTest {
  private static final Consumer<Error> THROW = LowMemoryTest::raise;

  private static void raise(Error error) {
    throw error;
  }

  @Test
  void anAttemptSaysWhetherItsStepEnded() {
    List<String> steps = new ArrayList<>();
    assertThat(LowMemory.attempt((list, step) -> list.add(step), steps, "ran")).isTrue();
    assertThat(steps).containsExactly("ran");
    for (Error error : List.of(new OutOfMemoryError(), new StackOverflowError())) {
      assertThat(LowMemory.attempt(THROW, error)).isFalse();
      assertThat(LowMemory.attempt(Consumer::accept, THROW, error)).isFalse();
      assertThat(LowMemory.attempt((step, e, unused) -> step.accept(e), THROW, error, 0)).isFalse();
    }
  }

  @Test
  void anAttemptHidesNoOtherFailure() {
    Error bug = new AssertionError();
    assertThatThrownBy(() -> LowMemory.attempt(THROW, bug)).isSameAs(bug);
  }

  @Test
  void aBackgroundStepIsToBeTriedAgainOnlyForWantOfHeap() {
    assertThat(LowMemory.attemptOrRest(List::clear, new ArrayList<>())).isTrue();
    assertThat(LowMemory.attemptOrRest(THROW, new OutOfMemoryError())).isFalse();
    Error overflow = new StackOverflowError();
    assertThatThrownBy(() -> LowMemory.attemptOrRest(THROW, overflow)).isSameAs(overflow);
  }

  @Test
  void aPauseKeepsAnInterrupt() {
    Thread.currentThread().interrupt();
    LowMemory.pause();
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void aRehearsalIsRepeatedUntilOneHasHadMemory() {
    Queue<Error> outcomes =
        new ArrayDeque<>(
            List.of(new OutOfMemoryError(), new NoClassDefFoundError(), new AssertionError()));
    Rehearsal rehearsal =
        new Rehearsal() {
          @Override
          protected void play() {
            throw outcomes.remove();
          }
        };

    assertThatThrownBy(rehearsal::runOnce).isInstanceOf(OutOfMemoryError.class);
    assertThat(rehearsal.isDone()).isFalse();
    rehearsal.runOnce();
    rehearsal.runOnce();

    assertThat(rehearsal.isDone()).isTrue();
    assertThat(outcomes).hasSize(1);
  }
}
