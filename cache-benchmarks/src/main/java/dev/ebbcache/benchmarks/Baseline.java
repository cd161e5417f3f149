package dev.ebbcache.benchmarks;

import static com.google.common.base.Preconditions.checkArgument;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.jar.JarFile;
import org.jspecify.annotations.Nullable;

/**
 * Lets a forked JVM run another build of {@code cache-core}, to compare two builds side by side.
 */
public final class Baseline {
  private Baseline() {}

  /** Refuses a wrong jar, with which this build would silently be compared with itself. */
  public static void check(Path jar) {
    try (JarFile file = new JarFile(jar.toFile())) {
      checkArgument(
          file.getEntry("dev/ebbcache/cache/SoftCache.class") != null,
          "--baseline must be a jar of cache-core, and %s is not",
          jar);
    } catch (IOException e) {
      throw new IllegalArgumentException("--baseline " + jar + " cannot be read: " + e, e);
    }
  }

  /** Returns this JVM's class path, behind the jar if there is one. */
  public static String classPath(@Nullable Path jar) {
    return (jar == null ? "" : jar + File.pathSeparator) + System.getProperty("java.class.path");
  }
}
