package dev.ebbcache.tests.map;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.tests.fork.Collector;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.MemoryHog;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A logger that runs out of memory as it starts is lost to the whole application. */
class FirstLogLineTest {
  private static final String ROOM_AGAIN = "The heap has room again";

  @Test
  void aWarningWaitsForRoomToStartTheLogger() {
    String output =
        Jvm.current()
            .with(Collector.G1)
            .scenario(WarnOnAFullHeap.class)
            .heap("64m")
            .flags("-Xlog:class+load")
            .run();

    assertThat(output).containsOnlyOnce(ROOM_AGAIN).containsOnlyOnce("is its own key");
    assertThat(output.substring(0, output.indexOf(ROOM_AGAIN))).doesNotContain("ch.qos.logback");
  }

  static final class WarnOnAFullHeap {
    public static void main(String[] args) {
      Map<Object, Object> map = WeakKeyMap.identityKeys().build();
      Object key = new Object();
      MemoryHog hog = new MemoryHog();
      hog.take(0.78);
      map.put(key, key);

      hog.release();
      System.gc();
      System.out.println(ROOM_AGAIN);
      map.put(key, key);
    }
  }
}
