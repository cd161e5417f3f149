package dev.ebbcache.tests.cleanup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import dev.ebbcache.tests.fork.Scenario;
import java.lang.ref.Cleaner;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Four threads abandon owners with 2 µs actions, as fast as they can, in a 64 MB heap. */
@Tag("slow")
class AbandonedFloodTest {
  @OnEveryJvm
  void ebbKeepsUpAndCleansEveryOwner(Jvm jvm) {
    flood(jvm, "ebb").run();
  }

  /** Shows that the load is heavy enough to mean something. */
  @Test
  void theJdksCleanerDiesOfIt() {
    Scenario.Outcome outcome = flood(Jvm.current(), "jdk").attempt();

    assertThat(outcome.status()).isNotZero();
    assertThat(outcome.output()).contains("OutOfMemoryError");
  }

  private static Scenario flood(Jvm jvm, String cleaner) {
    return jvm.scenario(Flood.class).heap("64m").flags("-XX:+ExitOnOutOfMemoryError").args(cleaner);
  }

  static final class Flood {
    private static final int THREADS = 4;

    /** In all, about twice what the heap holds. */
    private static final int OWNERS_PER_THREAD = 625_000;

    private static final long OWNERS = (long) THREADS * OWNERS_PER_THREAD;
    private static final AtomicLong CLEANED = new AtomicLong();

    public static void main(String[] args) throws InterruptedException {
      if (args[0].equals("jdk")) {
        flood(Cleaner.create()::register);
        return;
      }
      ResourceCleaner cleaner = ResourceCleaner.builder().build();
      flood(cleaner::register);
      Waiting.collectOftenUntil(() -> cleaner.stats().cleanedCount() == OWNERS);
      assertThat(cleaner.stats().registeredCount()).isEqualTo(OWNERS);
      assertThat(cleaner.stats().leakCount()).isEqualTo(OWNERS);
      assertThat(CLEANED).hasValue(OWNERS);
    }

    private static void flood(BiConsumer<Object, Runnable> cleaner) throws InterruptedException {
      Runnable abandon =
          () -> {
            for (int i = 0; i < OWNERS_PER_THREAD; i++) {
              cleaner.accept(new Object(), Flood::workForTwoMicroseconds);
            }
          };
      List<Thread> threads = Stream.generate(() -> new Thread(abandon)).limit(THREADS).toList();
      threads.forEach(Thread::start);
      for (Thread thread : threads) {
        thread.join();
      }
    }

    private static void workForTwoMicroseconds() {
      long start = System.nanoTime();
      while (System.nanoTime() - start < 2_000) {
        Thread.onSpinWait();
      }
      CLEANED.incrementAndGet();
    }
  }
}
