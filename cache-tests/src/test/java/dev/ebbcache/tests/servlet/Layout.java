package dev.ebbcache.tests.servlet;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.tests.fork.ClassPaths;
import dev.ebbcache.tests.servlet.webapp.BundledShutdown;
import dev.ebbcache.tests.servlet.webapp.GuestShutdown;
import dev.ebbcache.tests.servlet.webapp.OwnDrainerShutdown;
import dev.ebbcache.tests.servlet.webapp.WorkServlet;
import jakarta.servlet.ServletContextListener;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Where Ebb is loaded and whose drainer it uses: the rows of docs/servlet-containers.md. */
enum Layout {
  BUNDLED(true, BundledShutdown.class),
  BUNDLED_OWN_DRAINER(true, OwnDrainerShutdown.class),
  IN_PARENT(false, GuestShutdown.class),
  IN_PARENT_OWN_DRAINER(false, OwnDrainerShutdown.class);

  final boolean bundlesEbb;
  final Class<? extends ServletContextListener> shutdown;

  Layout(boolean bundlesEbb, Class<? extends ServletContextListener> shutdown) {
    this.bundlesEbb = bundlesEbb;
    this.shutdown = shutdown;
  }

  boolean hasOwnDrainer() {
    return shutdown == OwnDrainerShutdown.class;
  }

  /** Writes the unpacked application. Tomcat prefers these copies to those on the class path. */
  Path writeApplication(Path root) throws IOException {
    Path classes = root.resolve("WEB-INF/classes");
    String folder = WorkServlet.class.getPackageName().replace('.', '/');
    copy(ClassPaths.locationOf(WorkServlet.class).resolve(folder), classes.resolve(folder));
    if (bundlesEbb) {
      for (Class<?> library : List.of(Drainer.class, Caffeine.class)) {
        Path from = ClassPaths.locationOf(library);
        Path lib = root.resolve("WEB-INF/lib");
        copy(from, Files.isDirectory(from) ? classes : lib.resolve(from.getFileName()));
      }
    }
    return root;
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> tree = Files.walk(from)) {
      for (Path file : tree.filter(Files::isRegularFile).toList()) {
        Path target = to.resolve(from.relativize(file));
        Files.createDirectories(target.getParent());
        Files.copy(file, target);
      }
    }
  }
}
