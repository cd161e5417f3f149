package dev.ebbcache.map;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Objects;
import java.util.Set;

/** Looks inside a table, and plays the collector. */
final class Tables {
  private Tables() {}

  static Node nodeOf(AbstractWeakMap<?, ?> map, Object key) {
    return map.find(key, map.hash(key));
  }

  static int capacity(WeakTable table) {
    int capacity = 0;
    for (Occupant[] cells : table.directory) {
      capacity += cells.length;
    }
    return capacity;
  }

  /** Returns the most occupied cells in a row, which bounds any probe. */
  static int longestRun(WeakTable table) {
    int longest = 0;
    for (Occupant[] cells : table.directory) {
      int run = 0;
      for (Occupant occupant : cells) {
        run = occupant == null ? 0 : run + 1;
        longest = Math.max(longest, run);
      }
    }
    return longest;
  }

  /** Returns how many cells a search for a present key looks at, on average. */
  static double meanProbes(WeakTable table) {
    long probes = 0;
    for (Occupant[] cells : table.directory) {
      for (int i = 0; i < cells.length; i++) {
        if (cells[i] != null && cells[i] != Cells.TOMBSTONE) {
          probes += 1 + Math.floorMod(i - Cells.start(cells, cells[i].hash), cells.length);
        }
      }
    }
    return (double) probes / table.size();
  }

  /** Checks the invariants of a table that nobody is changing. */
  static void assertSound(WeakTable table) {
    Set<Object> claims =
        table.comparesByIdentity()
            ? Collections.newSetFromMap(new IdentityHashMap<>())
            : new HashSet<>();
    long nodes = 0;
    for (Occupant[] cells : table.directory) {
      assertThat(cells).as("a null to end probes").containsNull();
      for (Occupant occupant : cells) {
        if (occupant != null && occupant != Cells.TOMBSTONE) {
          Object claim = table.comparesByIdentity() ? identityOf(occupant) : occupant.hash;
          assertThat(claims.add(claim)).as("one cell for each key or hash").isTrue();
          assertThat(Cells.indexOf(cells, occupant)).as("reachable by probing").isNotNegative();
          nodes += occupant instanceof Bucket bucket ? countLinks(bucket) : 1;
        }
      }
    }
    assertThat(table.size()).as("size").isEqualTo(nodes);
    assertThat(table.stats().estimatedSize()).as("estimatedSize").isEqualTo(nodes);
  }

  private static Object identityOf(Occupant occupant) {
    return Objects.requireNonNullElse(occupant.get(), occupant);
  }

  private static int countLinks(Bucket bucket) {
    int links = 0;
    for (Bucket.Link link = bucket.first(); link != null; link = link.next()) {
      assertThat(link.node().home).isSameAs(link);
      assertThat(link.node().hash).isEqualTo(bucket.hash);
      links++;
    }
    assertThat(bucket.size()).isEqualTo(links).isPositive();
    return links;
  }
}
