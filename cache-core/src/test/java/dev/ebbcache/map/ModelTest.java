package dev.ebbcache.map;

import static dev.ebbcache.RemovalCause.COLLECTED;
import static dev.ebbcache.RemovalCause.EXPLICIT;
import static dev.ebbcache.RemovalCause.REPLACED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import com.google.common.collect.ConcurrentHashMultiset;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.testing.Waiting;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeded runs against a plain map, with collections played by hand. */
class ModelTest {
  private static final int SEEDS = Integer.getInteger("ebb.model.seeds", 6);
  private static final int STEPS = 20_000;
  private static final int KEYS = 600;

  /** A {@code HashMap} would be no model: its tree bins miss equal keys of another class. */
  private static final Comparator<Object> BY_ID = Comparator.comparingInt(ModelTest::idOf);

  private record Removal(Object key, Object value, RemovalCause cause) {}

  /** Keys of the three classes are equal when their ids are. This one's order has ties. */
  private record Ordered(int id, int hash) implements Comparable<Ordered> {
    @Override
    public int compareTo(Ordered other) {
      return Integer.compare(id / 16, other.id / 16);
    }

    @Override
    public boolean equals(Object other) {
      return idOf(other) == id;
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  private record Plain(int id, int hash) {
    @Override
    public boolean equals(Object other) {
      return idOf(other) == id;
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  private record Reversed(int id, int hash) implements Comparable<Reversed> {
    @Override
    public int compareTo(Reversed other) {
      return Integer.compare(other.id, id);
    }

    @Override
    public boolean equals(Object other) {
      return idOf(other) == id;
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  private final Multiset<Removal> expected = HashMultiset.create();
  private final Multiset<Removal> reported = ConcurrentHashMultiset.create();
  private final Map<Object, Integer> model = new TreeMap<>(BY_ID);
  private final List<Node> clearedButNotEnqueued = new ArrayList<>();
  private long inserts;

  static Stream<Arguments> allRuns() {
    return Stream.of(MapKind.values())
        .flatMap(kind -> Stream.concat(runs(kind, true), runs(kind, false)));
  }

  private static Stream<Arguments> runs(MapKind kind, boolean listen) {
    return IntStream.range(0, SEEDS).mapToObj(seed -> Arguments.of(kind, listen, seed));
  }

  @ParameterizedTest
  @MethodSource("allRuns")
  void behavesAsAMapFromWhichEntriesVanish(MapKind kind, boolean listen, int seed) {
    Random random = new Random(seed);
    int hashCodes = new int[] {KEYS, KEYS / 3, 3}[seed % 3];
    Object[][] keys = new Object[KEYS][];
    for (int id = 0; id < KEYS; id++) {
      int hash = id % hashCodes;
      keys[id] = new Object[] {new Ordered(id, hash), new Plain(id, hash), new Reversed(id, hash)};
    }
    try (Drainer drainer = Drainer.builder().build()) {
      AbstractWeakMap<Object, Integer> map =
          listen
              ? kind.build(drainer, (k, value, cause) -> reported.add(new Removal(k, value, cause)))
              : kind.build(drainer);
      for (int step = 0; step < STEPS; step++) {
        Object key =
            keys[random.nextInt(KEYS)][kind == MapKind.IDENTITY_KEYS ? 0 : random.nextInt(3)];
        // Phases of growth and of decay take the table through resizes in both directions.
        if (random.nextInt(100) < (step / 2_500 % 2 == 0 ? 5 : 90)) {
          collect(kind, map, key, random.nextBoolean());
        } else {
          apply(map, key, operation(random, key));
        }
        if (step % 500 == 0) {
          Map<Object, Integer> seen = new TreeMap<>(BY_ID);
          map.forEach((k, value) -> assertNull(seen.put(k, value)));
          assertEquals(model, seen, "at step " + step);
        }
      }
      clearedButNotEnqueued.forEach(Node::enqueue);
      assertThat(drainer.flush(Waiting.PATIENCE)).isTrue();

      assertThat(map.equals(model)).isTrue();
      if (listen) {
        assertThat(reported).isEqualTo(expected);
      }
      WeakMapStats stats = map.stats();
      assertThat(stats.insertCount()).isEqualTo(inserts);
      assertThat(stats.estimatedSize()).isEqualTo(model.size());
      for (RemovalCause cause : RemovalCause.values()) {
        assertThat(stats.removalCount(cause))
            .isEqualTo(expected.stream().filter(removal -> removal.cause == cause).count());
      }
      Tables.assertSound(map.table);
    } finally {
      Reference.reachabilityFence(keys);
    }
  }

  /** Values are small, so that the JDK's cache of boxes keeps them alive. */
  private static Function<Map<Object, Integer>, Object> operation(Random random, Object key) {
    Integer value = random.nextInt(4);
    Integer other = random.nextInt(4);
    Integer result = random.nextInt(4) == 0 ? null : value;
    return switch (random.nextInt(12)) {
      case 0, 1 -> map -> map.put(key, value);
      case 2 -> map -> map.putIfAbsent(key, value);
      case 3 -> map -> map.replace(key, value);
      case 4 -> map -> map.replace(key, other, value);
      case 5 -> map -> map.remove(key);
      case 6 -> map -> map.remove(key, value);
      case 7 -> map -> map.computeIfAbsent(key, k -> result);
      case 8 -> map -> map.computeIfPresent(key, (k, old) -> result);
      case 9 -> map -> map.compute(key, (k, old) -> old == null ? other : result);
      case 10 -> map -> map.merge(key, value, (old, given) -> old > 2 ? null : (old + given) % 4);
      default -> map -> map.get(key);
    };
  }

  private void apply(
      Map<Object, Integer> map, Object key, Function<Map<Object, Integer>, Object> operation) {
    Integer before = model.get(key);
    assertEquals(operation.apply(model), operation.apply(map));
    Integer after = model.get(key);
    assertEquals(after, map.get(key));
    if (before != null && !before.equals(after)) {
      expected.add(new Removal(key, before, after == null ? EXPLICIT : REPLACED));
    }
    if (after != null && !after.equals(before)) {
      inserts++;
    }
  }

  private void collect(
      MapKind kind, AbstractWeakMap<Object, Integer> map, Object key, boolean now) {
    Integer value = model.remove(key);
    if (value == null) {
      return;
    }
    Node node = Tables.nodeOf(map, key);
    if (now) {
      node.enqueue();
    } else {
      node.clear();
      clearedButNotEnqueued.add(node);
    }
    expected.add(
        kind == MapKind.WEAK_VALUES
            ? new Removal(key, null, COLLECTED)
            : new Removal(null, value, COLLECTED));
  }

  private static int idOf(Object key) {
    if (key instanceof Ordered ordered) {
      return ordered.id;
    }
    if (key instanceof Reversed reversed) {
      return reversed.id;
    }
    return key instanceof Plain plain ? plain.id : -1;
  }
}
