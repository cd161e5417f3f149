package dev.ebbcache.tests.map;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MapThreadsTest {
  @Test
  void anEmptyMapStartsNoThreadAndAThousandMapsNoMoreThanOne() {
    Jvm.current().scenario(ManyMaps.class).run();
  }

  static final class ManyMaps {
    public static void main(String[] args) {
      ThreadMXBean threads = ManagementFactory.getThreadMXBean();
      long atStart = threads.getTotalStartedThreadCount();
      List<Map<Object, String>> maps = Stream.generate(ManyMaps::newMap).limit(1_000).toList();
      assertThat(maps).allMatch(map -> map.get("key") == null);
      assertThat(threads.getTotalStartedThreadCount()).isEqualTo(atStart);

      fillAndAwaitDraining(maps.subList(0, 1));
      long forOne = threads.getTotalStartedThreadCount();
      assertThat(forOne).isGreaterThan(atStart);

      fillAndAwaitDraining(maps);
      assertThat(threads.getTotalStartedThreadCount()).isEqualTo(forOne);
    }

    private static Map<Object, String> newMap() {
      return WeakKeyMap.identityKeys().build();
    }

    private static void fillAndAwaitDraining(List<Map<Object, String>> maps) {
      for (int i = 0; i < 20; i++) {
        maps.forEach(map -> map.put(new Object(), "value"));
      }
      Waiting.collectUntilAsserted(() -> assertThat(maps).allMatch(Map::isEmpty));
    }
  }
}
