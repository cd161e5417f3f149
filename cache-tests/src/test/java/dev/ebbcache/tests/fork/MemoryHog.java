package dev.ebbcache.tests.fork;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ebbcache.testing.Waiting;
import java.lang.ref.SoftReference;

/** The rest of the application, in a scenario: it takes much of the heap, or all of it. */
public final class MemoryHog {
  /**
   * The flag for any scenario that fills its heap. Without it, HotSpot may find no room for the
   * objects that compiled code never allocated, and unwind that code without its finally blocks.
   */
  public static final String KEEP_FINALLY_BLOCKS = "-XX:-EliminateAllocations";

  private static final int CHUNK = 64 << 10;
  private static final int SMALLEST_CHUNK = 16;

  /** Shenandoah hands out the last bytes a few at a time, each after a full collection. */
  private static final long LONGEST_FILL_NANOS = 3_000_000_000L;

  /** The head of a chain of arrays, which can grow by any amount without copying. */
  private Object[] held;

  private boolean tookEverything;

  /** Gives a scenario a heap in which, once it is full, every allocation fails, and soon. */
  public static Scenario inASmallHeap(Scenario scenario) {
    return failingPromptly(scenario).heap("16m").flags("-XX:-UseGCOverheadLimit", "-XX:-UseTLAB");
  }

  /** Keeps finally blocks, and keeps Shenandoah on JDK 17 from trying for seconds each time. */
  public static Scenario failingPromptly(Scenario scenario) {
    return scenario
        .flags(KEEP_FINALLY_BLOCKS)
        .flags("-XX:+IgnoreUnrecognizedVMOptions", "-XX:+UnlockExperimentalVMOptions")
        .flags("-XX:ShenandoahFullGCThreshold=0", "-XX:-ShenandoahPacing");
  }

  /**
   * Has the collector clear every soft reference, by asking for an array that cannot fit. One
   * refusal is not always enough: ZGC may answer from a cycle that had already chosen to keep them.
   */
  public static void clearSoftReferences() {
    SoftReference<Object> witness = new SoftReference<>(new Object());
    int tooLarge = (int) Runtime.getRuntime().maxMemory() - (1 << 20);
    Waiting.untilAsserted(
        () -> {
          assertThatThrownBy(() -> new MemoryHog().grow(tooLarge))
              .isInstanceOf(OutOfMemoryError.class);
          assertThat(witness.refersTo(null)).as("soft references were cleared").isTrue();
        });
  }

  /** Takes a share of the maximum heap, or nothing if there is no room for it. */
  public void take(double share) {
    long bytes = (long) (share * (double) Runtime.getRuntime().maxMemory());
    try {
      for (long taken = 0; taken < bytes; taken += CHUNK) {
        grow(CHUNK);
      }
    } catch (OutOfMemoryError e) {
      release();
    }
  }

  /** Leaves no room even for a small object, so any thread that allocates is likely to fail. */
  public void takeEverything() {
    tookEverything = true;
    try {
      // No deadline yet: however slow the machine, the heap runs out and soft values are cleared.
      while (true) {
        grow(CHUNK);
      }
    } catch (OutOfMemoryError e) {
      takeTheCrumbs();
    }
  }

  private void takeTheCrumbs() {
    int bytes = CHUNK / 16;
    long start = System.nanoTime();
    while (bytes >= SMALLEST_CHUNK && System.nanoTime() - start < LONGEST_FILL_NANOS) {
      try {
        grow(bytes);
      } catch (OutOfMemoryError e) {
        bytes /= 16;
      }
    }
  }

  /** Lets go of all that it holds, so that the next allocation succeeds. */
  public void release() {
    held = null;
    if (tookEverything) {
      // After several fruitless collections, Shenandoah fails an allocation without awaiting one.
      tookEverything = false;
      System.gc();
    }
  }

  private void grow(int bytes) {
    // Mostly bytes, which the many full collections need not scan.
    held = bytes > SMALLEST_CHUNK ? new Object[] {held, new byte[bytes]} : new Object[] {held};
  }
}
