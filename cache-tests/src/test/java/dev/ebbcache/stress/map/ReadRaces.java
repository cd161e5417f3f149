package dev.ebbcache.stress.map;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.ebbcache.map.TableAccess;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakValueMap;
import java.util.Map;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** A read against each kind of write. Any outcome that is not listed is forbidden. */
public final class ReadRaces {
  private ReadRaces() {}

  @JCStressTest
  @Outcome(id = "-1", expect = ACCEPTABLE, desc = "Not there yet")
  @Outcome(id = "42", expect = ACCEPTABLE, desc = "There, with all that was written before")
  @State
  public static class SafePublication {
    private final Map<String, int[]> map = WeakKeyMap.identityKeys().build();

    @Actor
    public void put() {
      int[] value = new int[1];
      value[0] = 42;
      map.put("key", value);
    }

    @Actor
    public void get(I_Result r) {
      int[] value = map.get("key");
      r.r1 = value == null ? -1 : value[0];
    }
  }

  @JCStressTest
  @Outcome(
      id = {"old, old", "old, new", "new, new"},
      expect = ACCEPTABLE,
      desc = "Never a miss, and never back in time")
  @State
  public static class GetAgainstOverwrite {
    private final Map<String, String> map = WeakKeyMap.equalKeys().build();

    public GetAgainstOverwrite() {
      map.put("key", "old");
    }

    @Actor
    public void overwrite() {
      map.put("key", "new");
      map.compute("key", (key, value) -> value);
    }

    @Actor
    public void get(LL_Result r) {
      r.r1 = map.get("key");
      r.r2 = map.get("key");
    }
  }

  @JCStressTest
  @Outcome(
      id = {"old", "new"},
      expect = ACCEPTABLE,
      desc = "No miss, though the overwritten value is collected at once")
  @State
  public static class GetAgainstOverwriteOfAWeakValue {
    private final Map<String, String> map = WeakValueMap.builder().build();
    private final TableAccess.Death oldValue;

    public GetAgainstOverwriteOfAWeakValue() {
      map.put("key", "old");
      oldValue = TableAccess.deathOf(map, "key");
    }

    @Actor
    public void overwrite() {
      map.put("key", "new");
      oldValue.happen();
    }

    @Actor
    public void get(L_Result r) {
      String value = map.get("key");
      for (int i = 0; i < 16 && "old".equals(value); i++) {
        value = map.get("key");
      }
      r.r1 = value;
    }
  }

  @JCStressTest
  @Outcome(
      id = {"value, true", "null, true"},
      expect = ACCEPTABLE,
      desc = "The key that stays is found behind those that leave")
  @State
  public static class GetAgainstRemove {
    private final Map<Integer, String> map = WeakKeyMap.equalKeys().build();
    private final Integer[] keys = TableAccess.neighbours(map, 5);

    public GetAgainstRemove() {
      for (Integer key : keys) {
        map.put(key, "value");
      }
    }

    @Actor
    public void remove() {
      for (int i = 0; i < 4; i++) {
        map.remove(keys[i]);
      }
    }

    @Actor
    public void get(LL_Result r) {
      r.r1 = map.get(keys[0]);
      r.r2 = map.containsKey(keys[4]);
    }
  }

  @JCStressTest
  @Outcome(id = "0", expect = ACCEPTABLE, desc = "No present key is missed")
  @State
  public static class GetAgainstResize {
    /** The most that the smallest array takes. */
    private static final int PRESENT = 5;

    private final Map<Integer, String> map = WeakKeyMap.equalKeys().build();
    private final Integer[] keys = TableAccess.neighbours(map, PRESENT + 1);

    public GetAgainstResize() {
      for (int i = 0; i < PRESENT; i++) {
        map.put(keys[i], "value");
      }
    }

    @Actor
    public void grow() {
      map.put(keys[PRESENT], "value");
    }

    @Actor
    public void get(I_Result r) {
      for (int i = 0; i < 3 * PRESENT; i++) {
        r.r1 += map.containsKey(keys[i % PRESENT]) ? 0 : 1;
      }
    }
  }

  @JCStressTest
  @Outcome(
      id = {"dying, dying, live", "dying, null, live", "null, null, live"},
      expect = ACCEPTABLE,
      desc = "The dead entry never returns, and one with its hash code is never missed")
  @State
  public static class GetAgainstClearing {
    private final Map<String, String> map = WeakKeyMap.equalKeys().build();
    private final TableAccess.Death death;

    public GetAgainstClearing() {
      map.put("Aa", "live");
      map.put("BB", "dying");
      death = TableAccess.deathOf(map, "BB");
    }

    @Actor
    public void collect() {
      death.happen();
    }

    @Actor
    public void get(LLL_Result r) {
      r.r1 = map.get("BB");
      r.r3 = map.get("Aa");
      r.r2 = map.get("BB");
    }
  }
}
