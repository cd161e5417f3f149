package dev.ebbcache.tests.size;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.tests.fork.Collector;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Protection must never be why an application runs out of memory. */
@Tag("slow")
class GradualGrowthTest {
  private static final int STEP_BYTES = 8 << 10;

  /**
   * ZGC leaves a page alone while little of it is dead, so cached values and garbage that died
   * among the application's data would take a random part of the heap with them. Arrays of over 256
   * KB get pages apart from the small objects.
   */
  private static final int STEPS_PER_ARRAY_ON_ZGC = 34;

  /** So that a few pages of 2 MB are well within the margin. The hot values still fill the cap. */
  private static final String HEAP_ON_ZGC = "384m";

  private static final int HOT_KEYS = 600;
  private static final int HOT_BYTES = 100_000;
  private static final int COLD_KEYS = 100_000;
  private static final int COLD_BYTES = 32;

  private static final long HEAP = Runtime.getRuntime().maxMemory();
  private static final String REACHED = "Reached ";

  /** For the library's own objects, and because no two runs fail at just the same point. */
  private static final double MARGIN = 0.05;

  @OnEveryJvm
  void anApplicationGrowsAsFarAsBesideSoftValues(Jvm jvm) {
    double control = reach(jvm, BesideSoftValues.class, 1);
    assertThat(control).as("too far to leave room for protection").isGreaterThan(0.7);

    double goal = control - MARGIN;
    assertThat(reach(jvm, BesideEbb.class, goal)).isGreaterThanOrEqualTo(goal);
  }

  @Test
  void aMassClearingLeavesNoMoreThanTheCap() {
    Jvm.current().scenario(MassClearing.class).heap("192m").run();
  }

  /** Each in a new JVM, since collectors adapt to what they have seen. */
  private static double reach(Jvm jvm, Class<?> main, double goal) {
    boolean zgc = jvm.collector() == Collector.ZGC;
    String output =
        jvm.scenario(main)
            .heap(zgc ? HEAP_ON_ZGC : "192m")
            .quickCompiler()
            .args(Double.toString(goal), Integer.toString(zgc ? STEPS_PER_ARRAY_ON_ZGC : 1))
            .run();
    String last = output.substring(output.indexOf(REACHED) + REACHED.length());
    return Double.parseDouble(last.lines().findFirst().orElseThrow());
  }

  static final class BesideSoftValues {
    public static void main(String[] args) {
      Cache<Integer, byte[]> cache =
          Caffeine.newBuilder().softValues().executor(Runnable::run).build();
      Application application = new Application(key -> cache.get(key, Application::load));
      application.warmUp();
      application.growAndReport(args);
    }
  }

  static final class BesideEbb {
    public static void main(String[] args) {
      SoftCache<Integer, byte[]> cache = SoftCache.builder().build();
      Application application = new Application(key -> cache.get(key, Application::load));
      application.warmUp();
      Drainer.shared().flush(PATIENCE);
      assertThat(cache.stats().protectedCount()).isPositive();
      application.growAndReport(args);
    }
  }

  static final class MassClearing {
    private static final double CAP = 0.15;

    public static void main(String[] args) {
      SoftCache<Integer, byte[]> cache = SoftCache.builder().build();
      new Application(key -> cache.get(key, Application::load)).warmUp();
      Drainer.shared().flush(PATIENCE);

      MemoryHog.clearSoftReferences();

      long pinned = cache.asMap().values().stream().mapToLong(value -> value.length).sum();
      assertThat(pinned).isBetween((long) HOT_BYTES, (long) (CAP * (double) HEAP));
    }
  }

  /** Asks for a few large values often, and for many small ones seldom. */
  private static final class Application {
    /** Holds the growth to about 200 MB a second. */
    private static final int STEPS_PER_MILLISECOND = 24;

    private final Function<Integer, byte[]> cache;
    private final SplittableRandom random = new SplittableRandom(1);

    Application(Function<Integer, byte[]> cache) {
      this.cache = cache;
    }

    static byte[] load(int key) {
      return new byte[key < HOT_KEYS ? HOT_BYTES : COLD_BYTES];
    }

    void warmUp() {
      for (int key = 0; key < COLD_KEYS; key++) {
        request(HOT_KEYS + key);
        request(random.nextInt(HOT_KEYS));
      }
    }

    void growAndReport(String[] args) {
      double reached = growTo(Double.parseDouble(args[0]), Integer.parseInt(args[1]));
      System.out.println(REACHED + reached);
    }

    /** Returns the share of the heap that it held at the end, or when memory ran out. */
    private double growTo(double share, int stepsPerArray) {
      int arrayBytes = stepsPerArray * STEP_BYTES;
      byte[][] held = new byte[(int) Math.ceil(share * (double) HEAP / arrayBytes)][];
      int count = 0;
      try {
        for (int step = 0; count < held.length; step++) {
          if (step % stepsPerArray == 0) {
            held[count] = new byte[arrayBytes];
            count++;
          }
          request(HOT_KEYS + random.nextInt(COLD_KEYS));
          if (step % STEPS_PER_MILLISECOND == 0) {
            request(random.nextInt(HOT_KEYS));
            LockSupport.parkNanos(1_000_000);
          }
        }
      } catch (OutOfMemoryError full) {
        // That is the end which is being measured.
      }
      return (double) count * arrayBytes / (double) HEAP;
    }

    private void request(int key) {
      if (cache.apply(key).length < COLD_BYTES) {
        throw new AssertionError("Wrong value for " + key);
      }
    }
  }
}
