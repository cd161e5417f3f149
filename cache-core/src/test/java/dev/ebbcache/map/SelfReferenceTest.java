package dev.ebbcache.map;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.testing.CapturedLog;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SelfReferenceTest {
  private record Session(Object owner) {}

  private final CapturedLog log = new CapturedLog();
  private final Object key = new Object();
  private final Map<Object, Object> searching =
      WeakKeyMap.equalKeys().name("searching").detectSelfReferences().build();

  @AfterEach
  void stopListening() {
    log.close();
  }

  private List<String> warnings() {
    return log.containing("its own key");
  }

  @Test
  void aValueThatIsItsKeyIsAcceptedWithOneWarningForEachMap() {
    Map<Object, Object> map = WeakKeyMap.identityKeys().name("two\nlines").build();
    map.put(key, key);
    map.computeIfAbsent("other", k -> k);
    assertThat(map.get(key)).isSameAs(key);
    assertThat(warnings())
        .singleElement()
        .asString()
        .contains("\"two\\nlines\"", "WeakInterner", "buildSet()");

    searching.compute(key, (k, v) -> k);
    WeakValueMap.builder().build().put(key, key);
    assertThat(warnings()).hasSize(3);
  }

  @Test
  void anOverwriteWithTheKeyIsWarnedOfToo() {
    Map<Object, Object> map = WeakKeyMap.identityKeys().build();
    map.put(key, "harmless");

    assertThat(map.put(key, key)).isEqualTo("harmless");
    assertThat(warnings()).hasSize(1);
  }

  @Test
  void onlyTheStoredInstanceCounts() {
    String twin = new String("key");
    searching.put("key", twin);
    searching.put(twin, twin);
    assertThat(warnings()).isEmpty();

    searching.put(twin, new Session("key"));
    assertThat(warnings()).hasSize(1);
  }

  @Test
  void theSearchIsOffByDefault() {
    WeakKeyMap.identityKeys().build().put(key, new Session(key));

    assertThat(warnings()).isEmpty();
  }

  @Test
  void theSearchLogsEachPathOnce() {
    for (int i = 0; i < 3; i++) {
      searching.put(key, new Session(new ArrayList<>(List.of("x", new Session(key)))));
    }

    assertThat(warnings())
        .singleElement()
        .asString()
        .contains("\"searching\"", Session.class.getName(), "\"value.owner[*].owner\"");
  }

  @Test
  void theSearchSeesThroughArraysContainersAndLambdas() {
    Object captured = key;
    Runnable lambda = () -> searching.remove(captured);
    searching.put(key, new Object[] {null, Optional.of(new AtomicReference<>(key))});
    searching.put(key, new HashMap<>(Map.of("k", key)));
    searching.put(key, Map.of(key, "v"));
    searching.put(key, lambda);

    assertThat(warnings()).hasSize(4);
    assertThat(warnings().get(0)).contains("value[*].get().get()");
    assertThat(warnings().get(1)).contains("value.values()[*]");
    assertThat(warnings().get(2)).contains("value.keySet()[*]");
  }

  @Test
  void anInstanceReachesItsClassAndItsLoader() {
    searching.put(Session.class, new Session(null));
    searching.put(Session.class.getClassLoader(), List.of(new Session(null)));

    assertThat(warnings()).hasSize(2);
    assertThat(warnings().get(0)).contains("\"value.getClass()\"");
    assertThat(warnings().get(1)).contains("\"value[*].getClass().getClassLoader()\"");
  }

  @Test
  void weakPathsAreNotReported() {
    Map<Object, Object> weak = new WeakHashMap<>(Map.of(key, "v"));
    searching.put(key, new Session(new WeakReference<>(key)));
    searching.put(key, new Session(weak));
    searching.put(key, new Session(Collections.synchronizedMap(weak)));
    searching.put(key, new Session(searching));

    assertThat(warnings()).isEmpty();
  }

  @Test
  void theSearchEndsInCyclesAndLargeGraphs() {
    Object[] cycle = new Object[1];
    cycle[0] = cycle;
    Object deep = key;
    for (int i = 0; i < 100_000; i++) {
      deep = new Session(deep);
    }
    searching.put(key, cycle);
    searching.put(key, deep);

    assertThat(warnings()).isEmpty();
  }

  @Test
  void aMapLogsAtMostSixteenPaths() {
    Object value = key;
    for (int i = 0; i < 40; i++) {
      value = new Session(value);
      searching.put(key, value);
    }

    assertThat(warnings()).hasSize(16);
  }
}
