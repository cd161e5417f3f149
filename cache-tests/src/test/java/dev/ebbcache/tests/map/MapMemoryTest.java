package dev.ebbcache.tests.map;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Collector;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What a map costs, and that it comes back while nobody touches the map, even for its size. */
class MapMemoryTest {
  private static final long MB = 1 << 20;

  @OnEveryJvm
  void theValuesOfDeadKeysAreFreed(Jvm jvm) {
    jvm.scenario(LargeValues.class).heap("400m").run();
  }

  @OnEveryJvm
  @Tag("slow")
  void theTableIsFreed(Jvm jvm) {
    jvm.scenario(LargeTable.class).heap("256m").run();
  }

  @Test
  void anEmptyMapCostsUnder500BytesAndAnEntryAtMost50() {
    // Told to compact fully, Serial reports the live bytes exactly.
    Jvm.current()
        .with(Collector.SERIAL)
        .scenario(Footprint.class)
        .heap("256m")
        .flags("-XX:MarkSweepAlwaysCompactCount=1", "-XX:-UseTLAB")
        .run();
  }

  @Test
  @Tag("slow")
  void anEntryCostsAtMost50BytesWhereLargeArraysTakeWholeRegions() {
    System.out.print(
        Jvm.current()
            .with(Collector.G1)
            .scenario(Regions.class)
            .heap("1g")
            .flags("-XX:MarkSweepDeadRatio=0")
            .run());
  }

  static final class Regions {
    public static void main(String[] args) {
      // Each segment's array is about half a region at the first size, and a whole one at the next.
      for (int entries : new int[] {1_000_000, 2_000_000}) {
        Map<Object, String> map = WeakKeyMap.identityKeys().build();
        List<Object> keys = newKeys(entries);
        long empty = Heap.liveBytes();
        keys.forEach(key -> map.put(key, "value"));
        double bytes = (double) (Heap.liveBytes() - empty) / entries;

        System.out.printf("%.1f bytes an entry, of %,d%n", bytes, entries);
        assertThat(bytes).isBetween(40.0, 50.0);
        assertThat(map).hasSameSizeAs(keys);
        map.clear();
      }
    }
  }

  static final class Footprint {
    public static void main(String[] args) {
      Map<Object, String> map = WeakKeyMap.identityKeys().build();
      List<Object> keys = newKeys(1_000_000);
      Object[] emptyMaps = new Object[10_000];
      long start = Heap.liveBytes();
      for (int i = 0; i < emptyMaps.length; i++) {
        emptyMaps[i] = WeakKeyMap.identityKeys().build();
      }
      long unfilled = Heap.liveBytes();
      keys.forEach(key -> map.put(key, "value"));
      long filled = Heap.liveBytes();

      assertThat((unfilled - start) / emptyMaps.length).isBetween(100L, 499L);
      assertThat((double) (filled - unfilled) / map.size()).isBetween(40.0, 50.0);
      assertThat(emptyMaps).doesNotContainNull();
      assertThat(map.containsKey(keys.get(0))).isTrue();
    }
  }

  static final class LargeValues {
    public static void main(String[] args) {
      Map<Object, byte[]> map = WeakKeyMap.identityKeys().build();
      List<Object> keys = newKeys(2_000);
      long empty = Heap.baseline();
      keys.forEach(key -> map.put(key, new byte[100 * 1024]));
      assertThat(Heap.liveBytes() - empty).isGreaterThan(190 * MB);

      keys.clear();

      Waiting.collectUntilAsserted(() -> assertThat(Heap.liveBytes() - empty).isLessThan(8 * MB));
      assertThat(map.size()).isLessThan(100);
    }
  }

  static final class LargeTable {
    public static void main(String[] args) {
      Map<Object, String> map = WeakKeyMap.identityKeys().build();
      map.put("live", "value");
      long empty = Heap.baseline();
      ArrayList<Object> keys = newKeys(1_000_000);
      keys.forEach(key -> map.put(key, "value"));
      assertThat(Heap.liveBytes() - empty).isGreaterThan(48 * MB);

      keys.clear();
      keys.trimToSize();

      // The tables' arrays alone are 8 MB.
      Waiting.collectUntilAsserted(() -> assertThat(Heap.liveBytes() - empty).isLessThan(3 * MB));
      assertThat(map).containsOnlyKeys("live");
    }
  }

  @SuppressWarnings("NonApiType") // A caller gives back the list's own array too.
  private static ArrayList<Object> newKeys(int count) {
    return new ArrayList<>(Stream.generate(Object::new).limit(count).toList());
  }
}
