package dev.ebbcache.tests.drain;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.tests.fork.Jvm;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** A class whose initializer runs out of memory is lost, and with it every component of a kind. */
class FirstUseTest {
  private static final String BUILT = "The components are built";

  /** The JVM logs "(no method)" after a class that has no initializer. */
  private static final Pattern INITIALIZER =
      Pattern.compile("Initializing '(dev/ebbcache/[^']+)'(?! ?\\(no method)");

  /** These measure entries in the background, which has a rehearsal of its own. */
  private static final Pattern MEASURING = Pattern.compile("/internal/(size|reflect)/");

  @Test
  void noInitializerIsLeftForTheFirstWrite() {
    String output = Jvm.current().scenario(FirstWrites.class).flags("-Xlog:class+init").run();
    int built = output.indexOf(BUILT);

    assertThat(output.substring(0, built)).containsPattern(INITIALIZER);
    assertThat(INITIALIZER.matcher(output.substring(built)).results().map(found -> found.group(1)))
        .filteredOn(MEASURING.asPredicate().negate())
        .isEmpty();
  }

  static final class FirstWrites {
    public static void main(String[] args) {
      Map<String, String> map = WeakKeyMap.equalKeys().removalListener((k, v, why) -> {}).build();
      LoadingSoftCache<String, String> cache =
          SoftCache.builder().weakIdentityKeys().build(key -> key + key);
      ResourceCleaner cleaner = ResourceCleaner.builder().build();
      Drainer drainer = Drainer.shared();
      boolean idle = drainer.flush(PATIENCE);
      System.out.println(BUILT);

      for (int i = 0; i < 16; i++) {
        // "Aa" and "BB" have one hash code, so these keys fill a bucket that must be ordered.
        String key = Integer.toBinaryString(16 + i).replace("0", "Aa").replace("1", "BB").intern();
        map.put(key, "value");
      }
      map.clear();
      cache.put("put", cache.get("loaded"));
      cache.refresh("put").join();
      cache.invalidateAll();
      cleaner.register(map, () -> {}).close();
      cleaner.guard("resource", resource -> {}).close();

      assertThat(idle && drainer.flush(PATIENCE)).isTrue();
    }
  }
}
