package dev.ebbcache.tests.cache;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import dev.ebbcache.cache.SlotAccess;
import dev.ebbcache.cache.SoftCache;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Model-checks a cache's map view against a {@link HashMap}, with all threads on one key. */
@Tag("lincheck")
class CacheLinearizabilityTest {
  @Test
  void everyInterleavingHasASequentialExplanation() {
    new View().put(1); // Threads that start inside a scenario would become part of it.
    new ModelCheckingOptions()
        .sequentialSpecification(Sequential.class)
        .addGuarantee(forClasses("dev.ebbcache.drain.ComponentLane").allMethods().ignore())
        .addGuarantee(
            forClasses((String name) -> name.startsWith("com.github.benmanes."))
                .allMethods()
                .treatAsAtomic())
        .actorsBefore(1)
        .actorsPerThread(2)
        .actorsAfter(1)
        .iterations(Integer.getInteger("ebb.lincheck.scenarios", 2))
        .invocationsPerIteration(Integer.getInteger("ebb.lincheck.interleavings", 30))
        .check(View.class);
  }

  /** Values are small integers, which the JVM holds, so none is cleared. */
  @Param(name = "value", gen = IntGen.class, conf = "1:3")
  public abstract static class OneKey {
    private static final String KEY = "key";

    private final Map<String, Integer> map;

    OneKey(Map<String, Integer> map) {
      this.map = map;
    }

    @Operation
    public Integer get() {
      return map.get(KEY);
    }

    @Operation
    public Integer put(@Param(name = "value") int value) {
      return map.put(KEY, value);
    }

    @Operation
    public Integer remove() {
      return map.remove(KEY);
    }

    @Operation
    public boolean increment(@Param(name = "value") int from) {
      return map.replace(KEY, from, from + 1);
    }

    @Operation
    public Integer computeIfAbsent(@Param(name = "value") int value) {
      return map.computeIfAbsent(KEY, key -> value);
    }

    @Operation
    public Integer add(@Param(name = "value") int value) {
      return map.compute(KEY, (key, old) -> Objects.requireNonNullElse(old, 0) + value);
    }
  }

  public static final class Sequential extends OneKey {
    public Sequential() {
      super(new HashMap<>());
    }
  }

  public static final class View extends OneKey {
    public View() {
      super(SlotAccess.<String, Integer>unbudgeted(SoftCache.builder(), key -> null).asMap());
    }
  }
}
