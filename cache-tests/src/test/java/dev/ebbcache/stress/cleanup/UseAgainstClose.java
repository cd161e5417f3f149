package dev.ebbcache.stress.cleanup;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ebbcache.cleanup.Guard;
import dev.ebbcache.cleanup.ResourceCleaner;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LI_Result;

/** A use of a guard against its close. */
@JCStressTest
@Outcome(
    id = {"used, 1", "refused, 1"},
    expect = ACCEPTABLE,
    desc = "Freed once, outside the use.")
@Outcome(expect = FORBIDDEN, desc = "Freed during the use, twice or never.")
@State
public class UseAgainstClose {
  private static final ResourceCleaner CLEANER = ResourceCleaner.builder().build();

  private final AtomicInteger frees = new AtomicInteger();
  private final Guard<AtomicInteger> guard = CLEANER.guard(frees, AtomicInteger::incrementAndGet);

  @Actor
  public void use(LI_Result result) {
    try {
      result.r1 = guard.use(UseAgainstClose::linger);
    } catch (IllegalStateException e) {
      result.r1 = "refused";
    }
  }

  /** Lasts long enough for a wrong close to get as far as freeing. */
  private static String linger(AtomicInteger freed) {
    for (int i = 0; i < 32; i++) {
      Thread.onSpinWait();
    }
    return freed.get() == 0 ? "used" : "used after free";
  }

  @Actor
  public void close() {
    guard.close();
  }

  @Arbiter
  public void count(LI_Result result) {
    result.r2 = frees.get();
  }
}
