package dev.ebbcache.tests.map;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.map.WeakValueMap;
import dev.ebbcache.tests.fork.Jvm;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Keys that share a hash code are linked in several steps, between which the stack can end. */
class CollidingKeysTest {
  @Test
  @Tag("slow")
  void aStackOverflowAtAnyCallLeavesTheMapWhole() {
    // Compiled code inlines most of the calls.
    Jvm.current()
        .scenario(Overflows.class)
        .flags("-Xint", "-Xss256k", "-XX:MaxJavaStackTraceDepth=16")
        .run();
  }

  @Test
  void alsoWhenTheCheckForRoomIsCompiledAndSoTakesLeast() {
    Jvm.current()
        .scenario(Overflows.class)
        .flags(
            "-Xcomp",
            "-XX:-TieredCompilation",
            "-XX:CompileCommand=compileonly,*StackRoom::*",
            "-Xss256k",
            "-XX:MaxJavaStackTraceDepth=16")
        .run();
  }

  static final class Overflows {
    /** A {@code Long}'s hash code is the exclusive or of its halves. */
    private static final List<Long> KEYS =
        LongStream.range(0, 26).mapToObj(i -> (i << 32) | i).toList();

    public static void main(String[] args) {
      fillAndEmpty(WeakKeyMap.equalKeys().build());
      fillAndEmpty(WeakValueMap.builder().build());
    }

    private static void fillAndEmpty(Map<Long, String> map) {
      // A class that first initialises on a full stack stays broken.
      KEYS.forEach(key -> map.put(key, "warm-up"));
      KEYS.forEach(key -> map.put(key, "overwrite"));
      KEYS.forEach(map::remove);

      for (int i = 0; i < KEYS.size(); i++) {
        Long key = KEYS.get(i);
        shiftedBy(i, () -> map.put(key, "first"));
        shiftedBy(i, () -> map.put(key, "second"));
        assertHolds(map, KEYS.subList(0, i + 1));
      }
      for (int i = KEYS.size() - 1; i >= 0; i--) {
        Long key = KEYS.get(i);
        shiftedBy(i, () -> map.remove(key));
        assertHolds(map, KEYS.subList(0, i));
      }
    }

    private static void assertHolds(Map<Long, String> map, List<Long> keys) {
      assertThat(map.size()).isEqualTo(keys.size());
      assertThat(new ArrayList<>(map.keySet())).containsExactlyInAnyOrderElementsOf(keys);
      assertThat(keys).allMatch(key -> "second".equals(map.get(key)));
    }

    /** These frames are a word larger, so each count meets the stack's end at other calls. */
    private static void shiftedBy(long frames, Runnable write) {
      if (frames == 0) {
        atEveryDepth(write);
      } else {
        shiftedBy(frames - 1, write);
      }
    }

    /** Tries the write with one more frame of room each time, until it has enough. */
    @SuppressWarnings("InfiniteRecursion")
    private static void atEveryDepth(Runnable write) {
      try {
        atEveryDepth(write);
      } catch (StackOverflowError e) {
        write.run();
      }
    }
  }
}
