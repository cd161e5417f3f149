package dev.ebbcache.stress.cleanup;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ebbcache.cleanup.Cleanup;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.internal.drain.Task;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/**
 * An explicit close against the worker that has the dead owner's registration, in both of its
 * forms. The second actor plays the worker, as a real one would come too late to race.
 */
@JCStressTest
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Each action ran once.")
@Outcome(expect = FORBIDDEN, desc = "An action was lost or ran twice.")
@State
public class CloseAgainstCollector {
  private static final ResourceCleaner CLEANER =
      ResourceCleaner.builder().reportLeaks(false).build();

  private final AtomicInteger plainRuns = new AtomicInteger();
  private final AtomicInteger sizedRuns = new AtomicInteger();
  private final Cleanup plain = CLEANER.register(this, plainRuns::incrementAndGet);
  private final Cleanup sized = CLEANER.register(this, 1, sizedRuns::incrementAndGet);

  @Actor
  public void close() {
    plain.close();
    sized.close();
  }

  @Actor
  public void collect() {
    try {
      ((Task) plain).run();
      ((Task) sized).run();
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }

  @Arbiter
  public void count(II_Result result) {
    result.r1 = plainRuns.get();
    result.r2 = sizedRuns.get();
  }
}
