package dev.ebbcache.stress.cleanup;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ebbcache.cleanup.Cleanup;
import dev.ebbcache.cleanup.ResourceCleaner;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The registration of a child against the close of its parent. */
@JCStressTest
@Outcome(id = "accepted, child parent", expect = ACCEPTABLE, desc = "The close found the child.")
@Outcome(id = "refused, parent", expect = ACCEPTABLE, desc = "The child came too late.")
@Outcome(expect = FORBIDDEN, desc = "An action was lost, or they ran out of order.")
@State
@SuppressWarnings("JdkObsolete") // Its locking is what is wanted.
public class ChildAgainstParent {
  private static final ResourceCleaner CLEANER =
      ResourceCleaner.builder().reportLeaks(false).build();

  private final StringBuffer order = new StringBuffer();
  private final Cleanup parent = CLEANER.register(this, append(order, "parent"));

  private static Runnable append(StringBuffer order, String text) {
    return () -> order.append(text);
  }

  @Actor
  public void registerChild(LL_Result result) {
    try {
      parent.registerChild(this, append(order, "child "));
      result.r1 = "accepted";
    } catch (IllegalStateException e) {
      result.r1 = "refused";
    }
  }

  @Actor
  public void closeParent(LL_Result result) {
    parent.close();
    result.r2 = order.toString();
  }
}
