package dev.ebbcache.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cleanup.BudgetExceededException;
import dev.ebbcache.cleanup.CleanerStats;
import dev.ebbcache.cleanup.Cleanup;
import dev.ebbcache.cleanup.Guard;
import dev.ebbcache.cleanup.ResourceCleaner;
import java.lang.ref.Reference;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/** A cleaner with a byte budget, whose registrations are closed, abandoned, nested and guarded. */
final class CleanerExercise implements Exercise {
  private static final int BYTES = 1024;

  private final ResourceCleaner cleaner =
      ResourceCleaner.builder()
          .name("cleaner")
          .maximumBytes(64 << 20)
          .leakListener(leak -> Faults.misbehave())
          .build();
  private final AtomicLong accepted = new AtomicLong();
  private final AtomicLong ran = new AtomicLong();
  private final Faults.Invariant once;
  private final Faults.Invariant childFirst;
  private final Faults.Invariant guarded;
  private final Faults.Invariant refusedIsFreed;

  CleanerExercise(Faults faults) {
    once = faults.invariant("an action runs at most once");
    childFirst = faults.invariant("a child is cleaned before its parent");
    guarded = faults.invariant("a guarded resource is not freed during use");
    refusedIsFreed = faults.invariant("a registration over the budget has its action run");
  }

  @Override
  public void step(ThreadLocalRandom random) {
    Object owner = new Object();
    Action action = new Action();
    try {
      Cleanup cleanup =
          switch (random.nextInt(3)) {
            case 0 -> register(owner, action);
            case 1 -> registerWithChild(owner, action);
            default -> guardAndUse(action);
          };
      if (random.nextBoolean()) {
        cleanup.close();
      }
    } catch (BudgetExceededException e) {
      refusedIsFreed.check(action.done.get());
    } finally {
      Reference.reachabilityFence(owner);
    }
  }

  private Cleanup register(Object owner, Action action) {
    Cleanup cleanup = cleaner.register(owner, BYTES, action);
    accepted.incrementAndGet();
    return cleanup;
  }

  private Cleanup registerWithChild(Object owner, Action action) {
    Cleanup parent = register(owner, action);
    Action child = new Action();
    parent.registerChild(new Object(), child);
    accepted.incrementAndGet();
    action.child = child;
    return parent;
  }

  private Cleanup guardAndUse(Action action) {
    Guard<Action> guard = cleaner.guard(action, BYTES, Action::run);
    accepted.incrementAndGet();
    guard.use(
        resource -> {
          Faults.misbehave();
          guarded.check(!resource.done.get());
          return resource;
        });
    return guard;
  }

  @Override
  public void release() {
    // The clients keep nothing.
  }

  @Override
  public void audit() {
    CleanerStats now = cleaner.stats();
    assertThat(now.registeredCount()).as("registered").isEqualTo(accepted.get());
    assertThat(now.cleanedCount()).as("cleaned").isEqualTo(accepted.get());
    assertThat(ran.get()).as("actions run").isEqualTo(accepted.get() + now.rejectedCount());
    assertThat(now.outstandingBytes()).as("bytes").isZero();
  }

  @Override
  public String summary() {
    return "cleaner: " + cleaner.stats();
  }

  private final class Action implements Runnable {
    final AtomicBoolean done = new AtomicBoolean();
    volatile Action child;

    @Override
    public void run() {
      once.check(!done.getAndSet(true));
      childFirst.check(child == null || child.done.get());
      ran.incrementAndGet();
      Faults.misbehave();
    }
  }
}
