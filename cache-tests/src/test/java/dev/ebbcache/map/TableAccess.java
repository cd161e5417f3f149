package dev.ebbcache.map;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Lets stress tests aim at one part of a table, and play the collector and the drainer. */
public final class TableAccess {
  /** Keys that never die, and enough of them for a few dozen in each segment. */
  private static final List<Integer> KEYS = IntStream.range(0, 1_024).boxed().toList();

  private TableAccess() {}

  /** Returns keys that share one slot array of the map. */
  public static Integer[] neighbours(Map<Integer, ?> map, int count) {
    WeakTable table = tableOf(map);
    Integer[] found = new Integer[count];
    for (int next = 0, i = 0; i < count; next++) {
      if (Directory.segmentOf(table.hash(KEYS.get(next))) == 0) {
        found[i++] = KEYS.get(next);
      }
    }
    return found;
  }

  /** Returns the collector's and the drainer's part in the death of a key's present entry. */
  public static Death deathOf(Map<?, ?> map, Object key) {
    WeakTable table = tableOf(map);
    Node node = table.find(key, table.hash(key));
    return new Death(node::clear, node::unlink);
  }

  private static WeakTable tableOf(Map<?, ?> map) {
    return ((AbstractWeakMap<?, ?>) map).table;
  }

  /** The two steps in which an entry dies. */
  public record Death(Runnable clearing, Runnable draining) {
    public void happen() {
      clearing.run();
      draining.run();
    }
  }
}
