package dev.ebbcache.stress.map;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.ebbcache.map.WeakInterner;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakValueMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** Two threads add the same key. Any outcome that is not listed is forbidden. */
public final class OneWinner {
  private OneWinner() {}

  @JCStressTest
  @Outcome(
      id = {"null, a, 1", "b, null, 1"},
      expect = ACCEPTABLE,
      desc = "The loser gets the winner's value")
  @State
  public static class PutIfAbsent {
    private final Map<String, String> map = WeakKeyMap.identityKeys().build();

    @Actor
    public void first(LLL_Result r) {
      r.r1 = map.putIfAbsent("key", "a");
    }

    @Actor
    public void second(LLL_Result r) {
      r.r2 = map.putIfAbsent("key", "b");
    }

    @Arbiter
    public void count(LLL_Result r) {
      r.r3 = map.size();
    }
  }

  @JCStressTest
  @Outcome(
      id = {"a, a, 1", "b, b, 1"},
      expect = ACCEPTABLE,
      desc = "One function ran")
  @State
  public static class ComputeIfAbsent {
    private final Map<String, String> map = WeakValueMap.builder().build();
    private final AtomicInteger calls = new AtomicInteger();

    @Actor
    public void first(LLL_Result r) {
      r.r1 = map.computeIfAbsent("key", key -> counted("a"));
    }

    @Actor
    public void second(LLL_Result r) {
      r.r2 = map.computeIfAbsent("key", key -> counted("b"));
    }

    @Arbiter
    public void count(LLL_Result r) {
      r.r3 = calls.get();
    }

    private String counted(String value) {
      calls.incrementAndGet();
      return value;
    }
  }

  @JCStressTest
  @Outcome(
      id = {"true, false", "false, true"},
      expect = ACCEPTABLE,
      desc = "One sample became canonical, beside a string with the same hash code")
  @State
  public static class Intern {
    private static final Object FIRST = new String("Aa");
    private static final Object SECOND = new String("Aa");

    private final WeakInterner<Object> interner = WeakInterner.builder().build();

    public Intern() {
      interner.intern("BB");
    }

    @Actor
    public void first(ZZ_Result r) {
      r.r1 = interner.intern(FIRST) == FIRST;
    }

    @Actor
    public void second(ZZ_Result r) {
      r.r2 = interner.intern(SECOND) == SECOND;
    }
  }
}
