package dev.ebbcache.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import org.assertj.core.api.SoftAssertions;

/**
 * Runs every component at once, on the shared drainer, in rounds. Between rounds the clients let go
 * of everything: the books must then balance, and heap and threads must be where they were.
 */
final class Soak {
  private static final Duration LONGEST_ROUND = Duration.ofSeconds(15);
  private static final int FEWEST_ROUNDS = 3;

  /** Room for tables that have grown to their working size and for what the JVM loads late. */
  private static final long HEAP_SLACK = 3 << 20;

  /** The reader, the housekeeper, the watchdog and four workers. Spares must retire. */
  private static final int DRAINER_THREADS = 7;

  private final int jvmThreads = threadCount();
  private final Faults faults = new Faults();
  private final List<Exercise> exercises =
      List.of(
          MapExercise.weakKeys("identity map", WeakKeyMap.identityKeys(), faults),
          MapExercise.weakKeys("equality map", WeakKeyMap.equalKeys(), faults),
          MapExercise.weakValues("weak-value map", faults),
          new InternerExercise(faults),
          CacheExercise.untuned(faults),
          CacheExercise.expiring(faults),
          CacheExercise.weakKeys(faults),
          new CleanerExercise(faults),
          new ResourceCacheExercise(faults));

  /** Takes the duration in seconds. */
  public static void main(String[] args) throws InterruptedException {
    new Soak().run(Duration.ofSeconds(Long.parseLong(args[0])));
  }

  private void run(Duration duration) throws InterruptedException {
    // The first round has room: a JDK class whose initialiser meets a full heap is lost for good.
    new Round(exercises, faults).run(Duration.ofSeconds(2), false);
    settle();
    long firstHeap = heapInUse();

    long rounds = Math.max(FEWEST_ROUNDS, duration.dividedBy(LONGEST_ROUND));
    for (int round = 1; round <= rounds; round++) {
      new Round(exercises, faults).run(duration.dividedBy(rounds), true);
      settle();
      long heap = heapInUse();
      System.out.printf(
          "soak: round %d of %d balances; heap %,d KB, %d threads, %,d OutOfMemoryErrors in clients%n",
          round, rounds, heap >> 10, threadCount(), faults.outOfMemoryErrors());
      assertThat(heap).as("heap at rest").isLessThan(firstHeap + HEAP_SLACK);
    }
    assertThat(faults.outOfMemoryErrors())
        .as("OutOfMemoryErrors that the clients met")
        .isPositive();
    exercises.forEach(exercise -> System.out.println("soak: " + exercise.summary()));
  }

  /** Only the drainer can balance the books, so this also shows that it is alive. */
  private void settle() {
    faults.assertNoViolation();
    exercises.forEach(Exercise::release);
    Thread.interrupted(); // A resource that was closed on this thread may have misbehaved.
    Waiting.collectUntilAsserted(
        () -> {
          assertThat(Drainer.shared().flush(Duration.ofSeconds(5)))
              .as(() -> "the drainer catches up: " + Drainer.shared().stats())
              .isTrue();
          assertThat(threadCount())
              .as("threads at rest")
              .isLessThanOrEqualTo(jvmThreads + DRAINER_THREADS);
          SoftAssertions all = new SoftAssertions();
          for (Exercise exercise : exercises) {
            try {
              exercise.audit();
            } catch (AssertionError e) {
              all.fail("%s%n%s", e.getMessage(), exercise.summary());
            }
          }
          all.assertAll();
        });
    faults.assertNoViolation();
  }

  private static long heapInUse() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  private static int threadCount() {
    return ManagementFactory.getThreadMXBean().getThreadCount();
  }
}
