package dev.ebbcache.tests.fork;

import com.google.common.base.Splitter;
import com.google.common.base.Suppliers;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * The pairs of JDK and collector that {@link OnEveryJvm} tests run on.
 *
 * <p>The system property {@code ebb.jdks} lists JDK homes and {@code ebb.collectors} lists
 * collectors or says {@code all}, both separated by commas. The default is the current JDK with G1.
 */
final class JvmMatrix {
  private static final Splitter COMMAS = Splitter.on(',').trimResults().omitEmptyStrings();

  private static final Supplier<List<Jvm>> SELECTED =
      Suppliers.memoize(
          () ->
              of(
                  System.getProperty("ebb.jdks", System.getProperty("java.home")),
                  System.getProperty("ebb.collectors", "G1")));

  private JvmMatrix() {}

  static List<Jvm> selected() {
    return SELECTED.get();
  }

  static List<Jvm> of(String homes, String collectors) {
    boolean all = collectors.equals("all");
    List<Collector> chosen =
        all
            ? List.of(Collector.values())
            : COMMAS.splitToStream(collectors).map(Collector::named).toList();
    List<Jvm> jvms = new ArrayList<>();
    for (String home : COMMAS.split(homes)) {
      for (Collector collector : chosen) {
        Jvm jvm = new Jvm(Path.of(home), collector);
        // Shenandoah is the only one that vendors leave out. Asked for by name, it must be there.
        if (all && collector == Collector.SHENANDOAH && !starts(jvm)) {
          System.out.println("Leaving out " + jvm + ": this JDK is built without it");
        } else {
          jvms.add(jvm);
        }
      }
    }
    return List.copyOf(jvms);
  }

  private static boolean starts(Jvm jvm) {
    return jvm.scenario(JvmMatrix.class).flags("-version").attempt().status() == 0;
  }
}
