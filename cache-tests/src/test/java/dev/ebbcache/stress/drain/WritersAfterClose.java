package dev.ebbcache.stress.drain;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.MapLane;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** Two writers stand in for the workers of a closed drainer. */
@JCStressTest
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Each task ran once.")
@Outcome(expect = FORBIDDEN, desc = "A task was lost or ran twice.")
@State
public class WritersAfterClose {
  private final MapLane lane;
  private final AtomicInteger first = new AtomicInteger();
  private final AtomicInteger second = new AtomicInteger();

  public WritersAfterClose() {
    try (Drainer drainer = Drainer.builder().build()) {
      lane = MapLane.open(drainer, "map", null);
    }
  }

  @Actor
  public void oneWriter() {
    write(first);
  }

  @Actor
  public void anotherWriter() {
    write(second);
  }

  private void write(AtomicInteger runs) {
    lane.execute(runs::incrementAndGet);
    lane.afterWrite();
  }

  @Arbiter
  public void count(II_Result result) {
    lane.afterWrite(); // a task that came while the other writer was at work waits for this
    result.r1 = first.get();
    result.r2 = second.get();
  }
}
