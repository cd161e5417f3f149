package dev.ebbcache.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakMapStats;
import dev.ebbcache.map.WeakValueMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** A weak map of keys to equal values, so that it serves whichever half is weak. */
final class MapExercise implements Exercise {
  private final String name;
  private final ConcurrentMap<Key, Key> map;
  private final Supplier<WeakMapStats> stats;
  private final RemovalLedger ledger;
  private final LiveKeys keys = new LiveKeys();
  private final LiveKeys values = new LiveKeys();

  /** Entries that nobody removes and whose halves never die. */
  private final List<Map.Entry<Key, Key>> anchors =
      IntStream.rangeClosed(1, 64).mapToObj(i -> Map.entry(new Key(-i), new Key(-i))).toList();

  private final Faults.Invariant anchored;
  private final Faults.Invariant ownValue;

  private MapExercise(
      String name,
      ConcurrentMap<Key, Key> map,
      Supplier<WeakMapStats> stats,
      RemovalLedger ledger,
      Faults faults) {
    this.name = name;
    this.map = map;
    this.stats = stats;
    this.ledger = ledger;
    anchored = faults.invariant(name + " never misses a present key");
    ownValue = faults.invariant(name + " gives a key its own value");
    anchors.forEach(anchor -> map.put(anchor.getKey(), anchor.getValue()));
  }

  static MapExercise weakKeys(
      String name, WeakKeyMap.Builder<Object, Object> builder, Faults faults) {
    RemovalLedger ledger = new RemovalLedger();
    WeakKeyMap<Key, Key> map = builder.name(name).removalListener(ledger).build();
    return new MapExercise(name, map, map::stats, ledger, faults);
  }

  static MapExercise weakValues(String name, Faults faults) {
    RemovalLedger ledger = new RemovalLedger();
    WeakValueMap<Key, Key> map = WeakValueMap.builder().name(name).removalListener(ledger).build();
    return new MapExercise(name, map, map::stats, ledger, faults);
  }

  @Override
  public void step(ThreadLocalRandom random) {
    Key key = keys.pick(random);
    Key found =
        switch (random.nextInt(7)) {
          case 0 -> map.put(key, valueOf(key));
          case 1 -> map.putIfAbsent(key, valueOf(key));
          case 2 -> map.remove(key);
          case 3 -> map.computeIfAbsent(key, this::valueOf);
          case 4 -> map.compute(key, (same, old) -> old == null ? valueOf(same) : null);
          case 5 -> map.merge(key, valueOf(key), (old, given) -> valueOf(old));
          default -> map.get(key);
        };
    ownValue.check(found == null || found.equals(key));
    Map.Entry<Key, Key> anchor = anchors.get(random.nextInt(anchors.size()));
    anchored.check(anchor.getValue().equals(map.get(anchor.getKey())));
  }

  private Key valueOf(Key key) {
    Faults.misbehave();
    return values.renew(key.id());
  }

  @Override
  public void release() {
    keys.release();
    values.release();
  }

  @Override
  public void audit() {
    WeakMapStats now = stats.get();
    assertThat(map.entrySet()).as("entries").containsExactlyInAnyOrderElementsOf(anchors);
    assertThat(now.estimatedSize()).as("size").isEqualTo(anchors.size());
    assertThat(now.insertCount())
        .as("inserted")
        .isEqualTo(anchors.size() + RemovalLedger.total(now::removalCount));
    ledger.assertHeard(now::removalCount, now.failedTaskCount());
  }

  @Override
  public String summary() {
    return name + ": " + stats.get();
  }
}
