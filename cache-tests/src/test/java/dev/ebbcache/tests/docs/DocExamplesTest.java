package dev.ebbcache.tests.docs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.ebbcache.tests.fork.Jvm;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Compiles and runs the Java blocks of the README and docs. See docs/testing.md. */
class DocExamplesTest {
  @TempDir Path scratch;

  @TestFactory
  @Execution(ExecutionMode.CONCURRENT)
  Stream<DynamicTest> everyExampleWorks() throws IOException {
    List<Example> examples = new ArrayList<>();
    for (Path page : Checkout.pages()) {
      examples.addAll(Example.in(page));
    }
    assertThat(examples).isNotEmpty();
    return examples.stream().map(example -> dynamicTest(example.toString(), () -> check(example)));
  }

  @Test
  void anExampleThatDoesNotCompileIsCaught() {
    assertThatThrownBy(() -> check(example("", "int size = \"one\";")))
        .hasMessageContaining("incompatible types");
  }

  @Test
  void anExampleThatDoesNotShowAnImportIsCaught() {
    assertThatThrownBy(() -> check(example("", "List.of();")))
        .hasMessageContaining("cannot find symbol");
    assertThatThrownBy(() -> check(example("<!-- given: import java.util.List; -->", "List.of();")))
        .hasMessageContaining("shows `import java.util.List;`");
  }

  @Test
  void anExampleThatThrowsIsCaught() {
    assertThatThrownBy(
            () -> check(example("<!-- given: int zero = 0; -->", "int size = 1 / zero;")))
        .hasMessageContaining("ArithmeticException");
  }

  @Test
  void anExcerptMustFollowItsSource() {
    String source = "a();\n\n  b();\nc();\nd();\n";
    assertThat(example("", "a();\nb();\n// ...\nd();").isExcerptOf(source)).isTrue();
    assertThat(example("", "a();\nc();").isExcerptOf(source)).isFalse();
    assertThat(example("", "c();\n// ...\na();").isExcerptOf(source)).isFalse();
  }

  private static Example example(String comment, String code) {
    return Example.in("page.md", comment + "\n```java\n" + code + "\n```\n").get(0);
  }

  private void check(Example example) throws IOException {
    if (example.source().isPresent()) {
      String source = example.source().get();
      assertThat(example.isExcerptOf(Files.readString(Checkout.ROOT.resolve(source))))
          .as("%s is an excerpt of %s", example, source)
          .isTrue();
    } else {
      compileAndRun(Program.of(example), Files.createTempDirectory(scratch, "example"));
    }
  }

  private static void compileAndRun(Program program, Path directory) throws IOException {
    String classPath = directory + File.pathSeparator + System.getProperty("java.class.path");
    StringWriter messages = new StringWriter();
    PrintWriter writer = new PrintWriter(messages);
    int status =
        ToolProvider.findFirst("javac")
            .orElseThrow()
            .run(
                writer,
                writer,
                "-proc:none",
                "-encoding",
                "UTF-8",
                "-cp",
                classPath,
                program.writeTo(directory).toString());
    assertThat(status).as("%s compiles:%n%s", program.packageName(), messages).isZero();
    Jvm.current()
        .scenario(program.mainClass())
        .quickCompiler()
        .flags("-Djava.io.tmpdir=" + directory)
        .classPath(classPath)
        .directory(directory)
        .run();
  }
}
