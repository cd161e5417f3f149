package dev.ebbcache.tests.cache;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jetbrains.lincheck.datastructures.Validate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Model-checks counters that are merged while a size bound and expiry remove them. Which entry goes
 * is the cache's choice, so no sequential map says what a call returns. The rule is instead that
 * every increment is in the cache or has been reported, once.
 */
@Tag("lincheck")
class EvictionAtomicityTest {
  @Test
  void noInterleavingLosesAnIncrementOrCountsItTwice() {
    new ModelCheckingOptions()
        .addGuarantee(forClasses("dev.ebbcache.drain.ComponentLane").allMethods().ignore())
        .addGuarantee(
            forClasses(
                    (String name) ->
                        name.startsWith("com.github.benmanes.")
                            || name.startsWith("dev.ebbcache.internal.size.")
                            || name.startsWith("dev.ebbcache.internal.protect.")
                            || name.startsWith("java.util.concurrent.ConcurrentHashMap"))
                .allMethods()
                .treatAsAtomic())
        .actorsBefore(1)
        .actorsPerThread(2)
        .actorsAfter(0)
        .iterations(Integer.getInteger("ebb.lincheck.scenarios", 3))
        .invocationsPerIteration(Integer.getInteger("ebb.lincheck.interleavings", 30))
        .check(Counters.class);
  }

  /** Counts are small integers, which the JVM holds, so none is cleared. */
  @Param(name = "key", gen = IntGen.class, conf = "1:2")
  public static final class Counters {
    private static final Duration LIFETIME = Duration.ofMinutes(1);

    private final AtomicLong nanos = new AtomicLong();
    private final AtomicInteger added = new AtomicInteger();
    private final AtomicInteger reported = new AtomicInteger();
    private final SoftCache<Integer, Integer> cache;

    public Counters() {
      // Closed at once, so that the listener runs on the threads that the model checker controls.
      try (Drainer drainer = Drainer.builder().build()) {
        cache =
            SoftCache.builder()
                .drainer(drainer)
                .heapBudget(HeapBudget.none())
                .protectedShare(0)
                .maximumBytes(1)
                .weigher((key, count) -> 1)
                .expireAfterWrite(LIFETIME)
                .ticker(nanos::get)
                .removalListener(
                    (Integer key, Integer count, RemovalCause cause) ->
                        reported.addAndGet(cause == RemovalCause.REPLACED ? 0 : count))
                .build();
      }
      increment(1);
    }

    @Operation
    public void increment(@Param(name = "key") int key) {
      added.incrementAndGet();
      cache.asMap().merge(key, 1, Integer::sum);
    }

    @Operation
    public void expire() {
      nanos.addAndGet(2 * LIFETIME.toNanos());
      cache.cleanUp();
    }

    @Validate
    public void everyIncrementIsReportedOnce() {
      cache.invalidateAll();
      if (reported.get() != added.get()) {
        throw new IllegalStateException(added + " increments were reported as " + reported);
      }
    }
  }
}
