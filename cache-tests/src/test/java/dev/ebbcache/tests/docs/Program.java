package dev.ebbcache.tests.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * An {@link Example} made into a compilation unit. Its statements become a main method, where its
 * classes are local classes; one that has a main method of its own stays as it is.
 *
 * @param packageName a package of its own, so that examples may reuse names
 * @param className the class with the main method
 * @param text the source
 */
record Program(String packageName, String className, String text) {
  private static final Pattern IMPORT =
      Pattern.compile("\\bimport\\s+(?:static\\s+)?[\\w.]+\\.(\\w+|\\*);");
  private static final Pattern OWN_MAIN =
      Pattern.compile(
          "^(?:public |final )*class (\\w+)(?:(?!^}).)*static void main\\(",
          Pattern.MULTILINE | Pattern.DOTALL);

  /** A top-level type's modifiers that a local one may not have. */
  private static final Pattern ACCESS =
      Pattern.compile(
          "^(?:public |static )+(?=(?:final |abstract )?(?:class|record|interface|enum) )",
          Pattern.MULTILINE);

  /** Makes the program, with no imports but the example's own. */
  static Program of(Example example) {
    checkThatImportsAreShown(example);
    String code = example.given() + "\n" + example.code();
    String packageName =
        "examples." + example.toString().toLowerCase(Locale.ROOT).replaceAll("\\W", "_");
    String imports =
        IMPORT.matcher(code).results().map(MatchResult::group).collect(Collectors.joining("\n"));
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

  /** The reader cannot see the set-up, so the block must not rely on the set-up's imports. */
  private static void checkThatImportsAreShown(Example example) {
    for (MatchResult hidden : IMPORT.matcher(example.given()).results().toList()) {
      assertThat(hidden.group(1)).as("%s imports by name in its set-up", example).isNotEqualTo("*");
      if (!example.code().contains(hidden.group())) {
        assertThat(example.code().replaceAll("//.*|\"[^\"\n]*\"", ""))
            .as("%s shows `%s`", example, hidden.group())
            .doesNotContainPattern("(?<![\\w.])" + hidden.group(1) + "\\b");
      }
    }
  }

  String mainClass() {
    return packageName + "." + className;
  }

  Path writeTo(Path sourceRoot) throws IOException {
    Path directory = Files.createDirectories(sourceRoot.resolve(packageName.replace('.', '/')));
    return Files.writeString(directory.resolve(className + ".java"), text);
  }
}
