package dev.ebbcache.stress.map;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.ebbcache.map.TableAccess;
import dev.ebbcache.map.WeakKeyMap;
import java.util.Map;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The drainer against a writer. Any outcome that is not listed is forbidden. */
public final class DrainRaces {
  private DrainRaces() {}

  @JCStressTest
  @Outcome(
      id = "null, new, 1, 1",
      expect = ACCEPTABLE,
      desc = "The new entry stays, and the dead one is counted once")
  @State
  public static class DrainAgainstReinsertion {
    private static final String EQUAL_KEY = new String("key");

    private final WeakKeyMap<String, String> map = WeakKeyMap.equalKeys().build();
    private final TableAccess.Death death;

    public DrainAgainstReinsertion() {
      map.put("key", "old");
      death = TableAccess.deathOf(map, "key");
      death.clearing().run();
    }

    @Actor
    public void drain() {
      death.draining().run();
    }

    @Actor
    public void put(LLLL_Result r) {
      r.r1 = map.put(EQUAL_KEY, "new");
    }

    @Arbiter
    public void check(LLLL_Result r) {
      r.r2 = map.get("key");
      r.r3 = map.size();
      r.r4 = map.stats().removalCount(COLLECTED);
    }
  }

  @JCStressTest
  @Outcome(id = "old, null, 0", expect = ACCEPTABLE, desc = "Overwritten, then collected")
  @Outcome(id = "null, new, 1", expect = ACCEPTABLE, desc = "Collected, then added anew")
  @State
  public static class DeathAgainstOverwrite {
    private static final String EQUAL_KEY = new String("key");

    private final Map<String, String> map = WeakKeyMap.equalKeys().build();
    private final TableAccess.Death death;

    public DeathAgainstOverwrite() {
      map.put("key", "old");
      death = TableAccess.deathOf(map, "key");
    }

    @Actor
    public void collect() {
      death.happen();
    }

    @Actor
    public void put(LLL_Result r) {
      r.r1 = map.put(EQUAL_KEY, "new");
    }

    @Arbiter
    public void check(LLL_Result r) {
      r.r2 = map.get("key");
      r.r3 = map.size();
    }
  }
}
