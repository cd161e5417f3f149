package dev.ebbcache.compatibility.kotlin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What Kotlin makes of Ebb's nullness annotations. */
final class KotlinIT {
  private static final Path SOURCES = Path.of("src/test/kotlin");

  @TempDir Path classes;

  @Test
  void theExampleInTheDocsWorks(@TempDir Path folder) throws Exception {
    Matcher block =
        Pattern.compile("```kotlin\n(.*?)```", Pattern.DOTALL)
            .matcher(Files.readString(Path.of("../docs/compatibility.md")));
    assertThat(block.find()).as("the page has an example").isTrue();

    assertThat(compile(Files.writeString(folder.resolve("Example.kt"), block.group(1)))).isEmpty();
    run("ExampleKt");
  }

  @Test
  void loadersThatGiveNullStillCompileAsTheyDidWithTheRelease() throws Exception {
    assertThat(compile(SOURCES.resolve("NullLoaders.kt"))).isEmpty();
    run("NullLoadersKt");
  }

  @Test
  void whatMayBeNullMustBeChecked() throws Exception {
    Path source = SOURCES.resolve("Refused.kt");
    String[] lines = Files.readString(source).split("\n", -1);

    String errors = compile(source);

    assertThat(errors).isNotEmpty();
    for (int i = 0; i < lines.length; i++) {
      assertThat(errors.contains("Refused.kt:" + (i + 1) + ":"))
          .as("whether the compiler refuses `%s`:%n%s", lines[i].strip(), errors)
          .isEqualTo(lines[i].endsWith("// refused"));
    }
  }

  /** Returns the errors. By reflection, as only -Pintegration downloads the compiler. */
  private String compile(Path source) throws ReflectiveOperationException {
    String[] arguments = {
      "-no-stdlib",
      "-no-reflect",
      "-nowarn",
      "-jvm-target",
      "17",
      "-classpath",
      System.getProperty("java.class.path"),
      "-d",
      classes.toString(),
      source.toString()
    };
    Class<?> compiler = Class.forName("org.jetbrains.kotlin.cli.jvm.K2JVMCompiler");
    var messages = new ByteArrayOutputStream();
    Object status =
        compiler
            .getMethod("exec", PrintStream.class, String[].class)
            .invoke(
                compiler.getConstructor().newInstance(),
                new PrintStream(messages, true, UTF_8),
                arguments);
    return status.toString().equals("OK") ? "" : status + "\n" + messages.toString(UTF_8);
  }

  private void run(String mainClass) throws Exception {
    try (var loader =
        new URLClassLoader(new URL[] {classes.toUri().toURL()}, getClass().getClassLoader())) {
      loader.loadClass(mainClass).getMethod("main").invoke(null);
    }
  }
}
