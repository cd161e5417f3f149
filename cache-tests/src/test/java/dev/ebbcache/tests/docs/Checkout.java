package dev.ebbcache.tests.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The project's own files, as the tests of its documentation need them. */
final class Checkout {
  static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  private static final Pattern EXPORT = Pattern.compile("exports ([\\w.]+);");

  private Checkout() {}

  /** The Markdown files at the top and under docs. */
  static List<Path> pages() throws IOException {
    try (Stream<Path> top = Files.list(ROOT);
        Stream<Path> docs = Files.walk(ROOT.resolve("docs"))) {
      return Stream.concat(top, docs)
          .filter(file -> file.toString().endsWith(".md"))
          .sorted()
          .toList();
    }
  }

  /** The packages that the Maven modules export to everyone. */
  static List<String> exportedPackages(List<String> modules) throws IOException {
    List<String> packages = new ArrayList<>();
    for (String module : modules) {
      String descriptor =
          Files.readString(ROOT.resolve(module + "/src/main/java/module-info.java"));
      EXPORT.matcher(descriptor).results().forEach(export -> packages.add(export.group(1)));
    }
    return packages;
  }
}
