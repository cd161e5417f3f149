package dev.ebbcache.tests.fork;

import java.net.URISyntaxException;
import java.nio.file.Path;

/** Finds the pieces of the tests' class path, for scenarios that need only some of them. */
public final class ClassPaths {
  private ClassPaths() {}

  /** Returns the jar or directory that the class was loaded from. */
  public static Path locationOf(Class<?> type) {
    try {
      return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }
}
