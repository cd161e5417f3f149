package dev.ebbcache.tests.map;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import dev.ebbcache.internal.lowmemory.StackRoom;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakValueMap;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Model-checks each map against a {@link HashMap}. Keys and values are constants, so none dies. */
@Tag("lincheck")
class MapLinearizabilityTest {
  /** Random scenarios, beside the chosen ones. Each costs about a second. */
  private static final int RANDOM_SCENARIOS = Integer.getInteger("ebb.lincheck.scenarios", 1);

  private static final int INTERLEAVINGS = Integer.getInteger("ebb.lincheck.interleavings", 60);

  /** Threads that start inside a scenario would become part of it. */
  @BeforeAll
  static void startTheDrainer() {
    WeakKeyMap.identityKeys().build().put("key", "value");
  }

  @ParameterizedTest
  @ValueSource(classes = {IdentityKeys.class, EqualKeys.class, WeakValues.class})
  void everyInterleavingHasASequentialExplanation(Class<?> map) {
    new ModelCheckingOptions()
        .sequentialSpecification(Sequential.class)
        .addGuarantee(forClasses("dev.ebbcache.drain.ComponentLane").allMethods().ignore())
        // It shares nothing, and Lincheck takes a recursion deeper than 20 calls for a livelock.
        .addGuarantee(forClasses(StackRoom.class.getName()).allMethods().ignore())
        // A function against a removal, a key joining a cell that is being vacated, and one winner.
        .addCustomScenario(race(call("put", 0, 1), call("merge", 0, 2), call("remove", 0)))
        .addCustomScenario(race(call("put", 0, 1), call("put", 1, 2), call("remove", 0)))
        .addCustomScenario(
            race(call("put", 0, 1), call("computeIfAbsent", 1, 2), call("putIfAbsent", 1, 3)))
        // An overwrite takes no lock, and must still lose neither a function's result nor a
        // removal.
        .addCustomScenario(race(call("put", 0, 1), call("put", 0, 3), call("merge", 0, 2)))
        .addCustomScenario(race(call("put", 0, 1), call("put", 0, 2), call("remove", 0)))
        .threads(2)
        .actorsBefore(1)
        .actorsPerThread(2)
        .actorsAfter(2)
        .iterations(RANDOM_SCENARIOS)
        .invocationsPerIteration(INTERLEAVINGS)
        .check(map);
  }

  private static ExecutionScenario race(Actor before, Actor first, Actor second) {
    return new ExecutionScenario(
        List.of(before),
        List.of(List.of(first), List.of(second)),
        List.of(call("get", 0), call("get", 1)),
        /* validationFunction= */ null);
  }

  private static Actor call(String operation, Object... arguments) {
    Method method =
        Stream.of(Operations.class.getMethods())
            .filter(candidate -> candidate.getName().equals(operation))
            .findAny()
            .orElseThrow();
    return new Actor(method, List.of(arguments));
  }

  @Param(name = "key", gen = IntGen.class, conf = "0:1")
  @Param(name = "value", gen = IntGen.class, conf = "1:3")
  public abstract static class Operations {
    /** They share a hash code, so their cell goes from a node to a bucket and back. */
    private static final List<String> KEYS = List.of("Aa", "BB");

    private final Map<String, Integer> map;

    Operations(Map<String, Integer> map) {
      this.map = map;
    }

    @Operation
    public Integer get(@Param(name = "key") int key) {
      return map.get(KEYS.get(key));
    }

    @Operation
    public Integer put(@Param(name = "key") int key, @Param(name = "value") int value) {
      return map.put(KEYS.get(key), value);
    }

    @Operation
    public Integer putIfAbsent(@Param(name = "key") int key, @Param(name = "value") int value) {
      return map.putIfAbsent(KEYS.get(key), value);
    }

    @Operation
    public boolean replace(@Param(name = "key") int key, @Param(name = "value") int value) {
      return map.replace(KEYS.get(key), value, value + 1);
    }

    @Operation
    public Integer remove(@Param(name = "key") int key) {
      return map.remove(KEYS.get(key));
    }

    @Operation
    public Integer computeIfAbsent(@Param(name = "key") int key, @Param(name = "value") int value) {
      return map.computeIfAbsent(KEYS.get(key), k -> value == 1 ? null : value);
    }

    @Operation
    public Integer merge(@Param(name = "key") int key, @Param(name = "value") int value) {
      return map.merge(KEYS.get(key), value, (old, given) -> old == value ? null : old + given);
    }
  }

  public static final class Sequential extends Operations {
    public Sequential() {
      super(new HashMap<>());
    }
  }

  public static final class IdentityKeys extends Operations {
    public IdentityKeys() {
      super(WeakKeyMap.identityKeys().build());
    }
  }

  public static final class EqualKeys extends Operations {
    public EqualKeys() {
      super(WeakKeyMap.equalKeys().build());
    }
  }

  public static final class WeakValues extends Operations {
    public WeakValues() {
      super(WeakValueMap.builder().build());
    }
  }
}
