package dev.ebbcache.tests.size;

import static dev.ebbcache.tests.fork.ClassPaths.locationOf;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.tests.fork.Jvm;
import java.io.File;
import java.io.IOException;
import java.lang.module.Configuration;
import java.lang.module.ModuleFinder;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.Logger;

/** Sizing on the module path, in a runtime of {@code java.base} alone. */
class ModulesTest {
  @Test
  void seesIntoOpenPackagesOnlyAndPinsNoLoader(@TempDir Path directory) throws IOException {
    Path classes = directory.resolve("classes");
    compileModule(directory, classes);
    String modulePath =
        Stream.of(SoftCache.class, Caffeine.class, Logger.class)
            .map(type -> locationOf(type).toString())
            .collect(joining(File.pathSeparator));

    String output =
        Jvm.current()
            .scenario(Plugin.class)
            .classPath(locationOf(Plugin.class).toString())
            .flags("--module-path=" + modulePath)
            .flags("--limit-modules=dev.ebbcache", "--add-modules=dev.ebbcache")
            .flags("-XX:SoftRefLRUPolicyMSPerMB=0") // Reflection caches softly.
            .args(classes.toString())
            .run();

    assertThat(output)
        .contains("opened: 9 held, 1 protected", "closed: 100 held, 0 protected", "unloaded")
        .doesNotContain("WARNING");
  }

  private static void compileModule(Path sources, Path classes) throws IOException {
    Path module = sources.resolve("module-info.java");
    Files.writeString(module, "module shop { exports closed; opens opened; }");
    for (String name : Set.of("opened", "closed")) {
      Files.writeString(
          Files.createDirectory(sources.resolve(name)).resolve("Item.java"),
          "package " + name + "; public class Item { private Object data = new byte[100_000]; }");
    }
    int status =
        ToolProvider.findFirst("javac")
            .orElseThrow()
            .run(
                System.out,
                System.err,
                "-d",
                classes.toString(),
                module.toString(),
                sources.resolve("opened/Item.java").toString(),
                sources.resolve("closed/Item.java").toString());
    assertThat(status).isZero();
  }

  /** Uses only {@code java.base}, so no test library. */
  static final class Plugin {
    private static final int MOST_COLLECTIONS = 100;

    public static void main(String[] args) throws ReflectiveOperationException {
      SoftCache<Integer, Object> cache = SoftCache.builder().maximumBytes(1_000_000).build();
      WeakReference<ClassLoader> loader = useModule(Path.of(args[0]), cache);
      for (int i = 0; i < MOST_COLLECTIONS && !loader.refersTo(null); i++) {
        settle(cache);
        System.gc();
      }
      System.out.println(loader.refersTo(null) ? "unloaded" : "pinned");
      System.out.println(cache.estimatedSize() + " left");
    }

    private static WeakReference<ClassLoader> useModule(
        Path classes, SoftCache<Integer, Object> cache) throws ReflectiveOperationException {
      Configuration shop =
          ModuleLayer.boot()
              .configuration()
              .resolve(ModuleFinder.of(classes), ModuleFinder.of(), Set.of("shop"));
      ClassLoader loader =
          ModuleLayer.boot().defineModulesWithOneLoader(shop, null).findLoader("shop");
      for (String name : new String[] {"opened", "closed"}) {
        Class<?> item = loader.loadClass(name + ".Item");
        for (int key = 0; key < 100; key++) {
          cache.put(key, item.getConstructor().newInstance());
          settle(cache);
        }
        for (int hit = 0; hit < 1_000; hit++) {
          var unused = cache.getIfPresent(99);
        }
        settle(cache);
        System.out.printf(
            "%s: %d held, %d protected%n",
            name, cache.estimatedSize(), cache.stats().protectedCount());
        cache.invalidateAll();
      }
      return new WeakReference<>(loader);
    }

    private static void settle(SoftCache<?, ?> cache) {
      Drainer.shared().flush(Duration.ofSeconds(30));
      cache.cleanUp();
    }
  }
}
