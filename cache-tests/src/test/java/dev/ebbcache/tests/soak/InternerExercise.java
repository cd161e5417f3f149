package dev.ebbcache.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.map.WeakInterner;
import dev.ebbcache.map.WeakMapStats;
import java.util.concurrent.ThreadLocalRandom;

/** An interner whose instances die as soon as a client has looked at them twice. */
final class InternerExercise implements Exercise {
  private final WeakInterner<String> interner = WeakInterner.builder().name("interner").build();
  private final Faults.Invariant canonical;

  InternerExercise(Faults faults) {
    canonical = faults.invariant("the interner has one instance of a live value");
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Identity is what an interner promises.
  public void step(ThreadLocalRandom random) {
    int id = random.nextInt(50_000);
    String first = interner.intern(Integer.toString(id));
    canonical.check(first == interner.intern(Integer.toString(id)));
  }

  @Override
  public void release() {
    // The clients keep nothing.
  }

  @Override
  public void audit() {
    WeakMapStats now = interner.stats();
    assertThat(now.estimatedSize()).as("size").isZero();
    assertThat(now.removalCount(RemovalCause.COLLECTED))
        .as("collected")
        .isEqualTo(now.insertCount());
  }

  @Override
  public String summary() {
    return "interner: " + interner.stats();
  }
}
