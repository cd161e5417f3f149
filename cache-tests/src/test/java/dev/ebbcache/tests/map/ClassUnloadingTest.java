package dev.ebbcache.tests.map;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakInterner;
import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.OnEveryJvm;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

class ClassUnloadingTest {
  @OnEveryJvm
  void classLoadersAndClassesUnloadThoughTheyOrTheirInstancesAreKeys(Jvm jvm) {
    jvm.scenario(Plugins.class).quickCompiler().heap("64m").run();
  }

  /** Collides with itself, so that the maps look at its class in order to sort its instances. */
  public record Symbol(int id) implements Comparable<Symbol> {
    @Override
    public int compareTo(Symbol other) {
      return Integer.compare(id, other.id);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Symbol symbol && symbol.id == id;
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  static final class Plugins {
    private static final WeakInterner<Object> interner = WeakInterner.builder().build();
    private static final List<Map<Object, Object>> maps =
        List.of(
            WeakKeyMap.identityKeys().build(),
            WeakKeyMap.equalKeys().removalListener((key, value, cause) -> {}).build(),
            WeakKeyMap.equalKeys().name("searching").detectSelfReferences().build());

    public static void main(String[] args) throws Exception {
      List<Reference<Object>> loaders = new ArrayList<>();
      for (int i = 0; i < 10; i++) {
        loaders.add(usePlugin());
      }

      Waiting.collectUntilAsserted(
          () -> {
            assertThat(loaders).allMatch(loader -> loader.refersTo(null));
            assertThat(maps).allMatch(Map::isEmpty);
            assertThat(interner.stats().estimatedSize()).isZero();
          });
    }

    private static Reference<Object> usePlugin() throws Exception {
      URL[] classes = {Symbol.class.getProtectionDomain().getCodeSource().getLocation()};
      try (URLClassLoader loader = new URLClassLoader(classes, /* parent= */ null)) {
        Class<?> type = loader.loadClass(Symbol.class.getName());
        List<Object> keys = new ArrayList<>(List.of(loader, type));
        for (int id = 0; id < 20; id++) {
          keys.add(interner.intern(type.getConstructor(int.class).newInstance(id)));
        }
        for (Map<Object, Object> map : maps) {
          keys.forEach(key -> map.computeIfAbsent(key, k -> new ArrayList<>(List.of("data"))));
          assertThat(keys).allMatch(map::containsKey);
        }
        return new PhantomReference<>(loader, null);
      }
    }
  }
}
