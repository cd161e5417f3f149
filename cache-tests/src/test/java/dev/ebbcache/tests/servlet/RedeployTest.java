package dev.ebbcache.tests.servlet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.map.WeakKeyMap;
import dev.ebbcache.testing.Waiting;
import dev.ebbcache.tests.fork.Jvm;
import dev.ebbcache.tests.fork.Scenario;
import dev.ebbcache.tests.servlet.webapp.GuestShutdown;
import dev.ebbcache.tests.servlet.webapp.WorkServlet;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each case has a JVM of its own, so that the application is the first to use Ebb. */
@Tag("slow")
class RedeployTest {
  private static final int DEPLOYMENTS = 10;

  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource
  void redeployingLeavesNothingBehind(Layout layout) {
    scenario(Redeploy.class, layout).run();
  }

  @Test
  void aListenersThreadLocalPinsNoApplicationThatSharesTheContainersDrainer() {
    scenario(Redeploy.class, Layout.IN_PARENT)
        .flags("-D" + WorkServlet.THREAD_LOCAL + "=true")
        .run();
  }

  @Test
  void withoutTheShutdownCallTheLoaderStaysAndTomcatCannotTell() {
    scenario(ForgetShutdown.class, Layout.BUNDLED).run();
  }

  private Scenario scenario(Class<?> main, Layout layout) {
    return Jvm.current()
        .scenario(main)
        .quickCompiler()
        .flags(
            "-Xmx256m",
            "-D" + WorkServlet.OWN_DRAINER + "=" + layout.hasOwnDrainer(),
            // Tomcat's own start script opens these, for its leak detection.
            "--add-opens=java.base/java.lang=ALL-UNNAMED",
            "--add-opens=java.base/java.io=ALL-UNNAMED",
            "--add-opens=java.base/java.util=ALL-UNNAMED",
            "--add-opens=java.base/java.util.concurrent=ALL-UNNAMED",
            "--add-opens=java.rmi/sun.rmi.transport=ALL-UNNAMED")
        .args(layout.name(), directory.toString());
  }

  static final class Redeploy {
    public static void main(String[] args) throws Exception {
      Layout layout = Layout.valueOf(args[0]);
      Path application = layout.writeApplication(Path.of(args[1], "application"));
      List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
      try (Container container = new Container(Path.of(args[1], "tomcat"))) {
        WeakKeyMap<Object, String> neighbour = null;
        for (int i = 0; i < DEPLOYMENTS; i++) {
          loaders.add(container.deploy(application, WorkServlet.class, layout.shutdown));
          assertThat(container.request())
              .isEqualTo("own classes: true, own Ebb: " + layout.bundlesEbb);
          if (neighbour == null) {
            neighbour = WeakKeyMap.identityKeys().build();
          }
          container.undeploy();
        }

        if (Boolean.getBoolean(WorkServlet.THREAD_LOCAL)) {
          // Tomcat looks at the moment of the undeploy, before the workers have been replaced.
          assertThat(container.warnings())
              .isNotEmpty()
              .allMatch(warning -> warning.contains("created a ThreadLocal"));
        } else {
          assertThat(container.warnings()).isEmpty();
        }
        Waiting.collectUntilAsserted(
            () ->
                assertThat(loaders)
                    .map(loader -> loader.refersTo(null))
                    .as("whether each deployment's class loader was collected")
                    .containsOnly(true));

        // Others in the container must not have lost their drainer.
        neighbour.put(new Object(), "value");
        Waiting.collectOftenUntil(neighbour::isEmpty);
      }
    }
  }

  /** Shows that the checks above can fail. */
  static final class ForgetShutdown {
    public static void main(String[] args) throws Exception {
      Path application = Layout.valueOf(args[0]).writeApplication(Path.of(args[1], "application"));
      try (Container container = new Container(Path.of(args[1], "tomcat"))) {
        var loader = container.deploy(application, WorkServlet.class, GuestShutdown.class);
        container.request();
        undeployBesideAStrayThread(container, loader);

        // Tomcat knows an application's threads by their context class loader. Ebb's have none.
        assertThat(container.warnings()).singleElement().asString().contains("named [stray]");
        System.gc();
        assertThat(loader.refersTo(null)).isFalse();
        assertThat(Thread.getAllStackTraces().keySet())
            .anyMatch(thread -> thread.getName().startsWith("ebb-shared-"));
      }
    }

    private static void undeployBesideAStrayThread(
        Container container, WeakReference<ClassLoader> loader) throws InterruptedException {
      Semaphore undeployed = new Semaphore(0);
      Thread stray = new Thread(undeployed::acquireUninterruptibly, "stray");
      stray.setContextClassLoader(loader.get());
      stray.start();
      try {
        container.undeploy();
      } finally {
        stray.setContextClassLoader(null);
        undeployed.release();
        stray.join();
      }
    }
  }
}
