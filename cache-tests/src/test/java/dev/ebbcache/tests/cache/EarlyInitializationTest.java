package dev.ebbcache.tests.cache;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.heap.HeapBudgetStats;
import dev.ebbcache.internal.log.LogText;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.util.concurrent.Semaphore;

/**
 * A class whose initializer runs out of memory is lost to the whole JVM, and so is a lambda's call
 * site. What may first happen on a full heap must therefore find them ready.
 */
class EarlyInitializationTest {
  private static final String BEGIN = "The heap could be full from here";
  private static final String END = "The heap has room again";

  /** A hidden class has a plus in its name, and is made anew if it fails. */
  private static final String INITIALIZER = ".*Initializing '[^'+]*' \\(0x.*";

  private static final String LAMBDA = ".*Initializing '(?!dev/ebbcache/tests)\\S*\\$\\$Lambda.*";

  @OnEveryJvm
  void theFirstCollectionWaitAndFailureInitializeNothing(Jvm jvm) {
    String output = jvm.scenario(Firsts.class).heap("512m").flags("-Xlog:class+init").run();
    String before = output.substring(0, output.indexOf(BEGIN));
    String during = output.substring(output.indexOf(BEGIN), output.indexOf(END));

    assertThat(before.lines()).anyMatch(line -> line.matches(INITIALIZER));
    assertThat(before.lines()).anyMatch(line -> line.matches(LAMBDA));
    assertThat(during.lines().filter(line -> line.matches(INITIALIZER) || line.matches(LAMBDA)))
        .isEmpty();
  }

  static final class Firsts {
    private static final SoftCache<Integer, byte[]> cache = SoftCache.builder().build();

    public static void main(String[] args) throws InterruptedException {
      for (int key = 0; key < 100; key++) {
        cache.put(key, new byte[1 << 10]);
      }
      Drainer.shared().flush(PATIENCE); // Its threads have started.
      Thread.sleep(1);
      System.out.println(BEGIN);

      for (int readings = 0; readings < 3; readings++) {
        HeapBudgetStats last = HeapBudget.shared().stats();
        System.gc();
        while (HeapBudget.shared().stats() == last) {
          Thread.sleep(1);
        }
      }
      System.out.println(new Semaphore(0).tryAcquire(1, MILLISECONDS)); // Queues as at a lock.
      System.out.println(LogText.quote(Thread.currentThread().getStackTrace()[0]));

      System.out.println(END);
    }
  }
}
