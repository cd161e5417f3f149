package dev.ebbcache.tests.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * An {@link Example} made into a compilation unit. Its statements become a main method, where its
 * classes are local classes; one that has a main method of its own stays as it is.
 *
 * @param packageName a package of its own, so that examples may reuse names
 * @param className the class with the main method
 * @param text the source
 */
record Program(String packageName, String className, String text) {
  private static final List<String> JDK_PACKAGES =
      List.of(
          "java.io",
          "java.lang.ref",
          "java.net",
          "java.nio",
          "java.nio.channels",
          "java.nio.charset",
          "java.nio.file",
          "java.time",
          "java.util",
          "java.util.concurrent",
          "java.util.concurrent.atomic",
          "java.util.concurrent.locks",
          "java.util.function",
          "java.util.stream");

  private static final Pattern IMPORT =
      Pattern.compile("\\bimport\\s+(static\\s+)?[\\w.]+(\\.\\*)?;");
  private static final Pattern OWN_MAIN =
      Pattern.compile(
          "^(?:public |final )*class (\\w+)(?:(?!^}).)*static void main\\(",
          Pattern.MULTILINE | Pattern.DOTALL);

  /** A top-level type's modifiers that a local one may not have. */
  private static final Pattern ACCESS =
      Pattern.compile(
          "^(?:public |static )+(?=(?:final |abstract )?(?:class|record|interface|enum) )",
          Pattern.MULTILINE);

  /** Makes the program, with the JDK's everyday packages and the given ones imported. */
  static Program of(Example example, List<String> packages) {
    String code = example.given() + "\n" + example.code();
    String packageName =
        "examples." + example.toString().toLowerCase(Locale.ROOT).replaceAll("\\W", "_");
    String imports =
        Stream.concat(
                Stream.concat(JDK_PACKAGES.stream(), packages.stream())
                    .map(name -> "import " + name + ".*;"),
                IMPORT.matcher(code).results().map(match -> match.group()))
            .collect(Collectors.joining("\n"));
    String head = "package " + packageName + ";\n" + imports + "\n";
    String body = ACCESS.matcher(IMPORT.matcher(code).replaceAll("")).replaceAll("");
    Matcher ownMain = OWN_MAIN.matcher(body);
    if (ownMain.find()) {
      return new Program(packageName, ownMain.group(1), head + body);
    }
    return new Program(
        packageName,
        "Main",
        head
            + "class Main {\npublic static void main(String[] args) throws Exception {\n"
            + body
            + "}\n}\n");
  }

  String mainClass() {
    return packageName + "." + className;
  }

  Path writeTo(Path sourceRoot) throws IOException {
    Path directory = Files.createDirectories(sourceRoot.resolve(packageName.replace('.', '/')));
    return Files.writeString(directory.resolve(className + ".java"), text);
  }
}
