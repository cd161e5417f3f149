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
    for (Slot[] slots : table.directory) {
      capacity += slots.length;
    }
    return capacity;
  }

  /** Returns the most occupied slots in a row, which bounds any probe. */
  static int longestRun(WeakTable table) {
    int longest = 0;
    for (Slot[] slots : table.directory) {
      int run = 0;
      for (Slot slot : slots) {
        run = slot == null ? 0 : run + 1;
        longest = Math.max(longest, run);
      }
    }
    return longest;
  }

  /** Returns how many slots a search for a present key looks at, on average. */
  static double meanProbes(WeakTable table) {
    long probes = 0;
    for (Slot[] slots : table.directory) {
      for (int i = 0; i < slots.length; i++) {
        if (slots[i] != null && slots[i] != Slots.TOMBSTONE) {
          probes += 1 + Math.floorMod(i - Slots.start(slots, slots[i].hash), slots.length);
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
    for (Slot[] slots : table.directory) {
      assertThat(slots).as("a null to end probes").containsNull();
      for (Slot slot : slots) {
        if (slot != null && slot != Slots.TOMBSTONE) {
          Object claim = table.comparesByIdentity() ? identityOf(slot) : slot.hash;
          assertThat(claims.add(claim)).as("one slot for each key or hash").isTrue();
          assertThat(Slots.indexOf(slots, slot)).as("reachable by probing").isNotNegative();
          nodes += slot instanceof Bucket bucket ? countLinks(bucket) : 1;
        }
      }
    }
    assertThat(table.size()).as("size").isEqualTo(nodes);
    assertThat(table.stats().estimatedSize()).as("estimatedSize").isEqualTo(nodes);
  }

  private static Object identityOf(Slot slot) {
    return Objects.requireNonNullElse(slot.get(), slot);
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
