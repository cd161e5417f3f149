package dev.ebbcache.tests.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Writes a user's Maven project from the README: its dependency snippets and its examples. */
final class ReadmeConsumer {
  private static final Pattern DEPENDENCY =
      Pattern.compile("<dependency>.*?</dependency>", Pattern.DOTALL);

  private static final String POM =
      """
      <project xmlns="http://maven.apache.org/POM/4.0.0">
        <modelVersion>4.0.0</modelVersion>
        <groupId>example</groupId>
        <artifactId>consumer</artifactId>
        <version>1</version>
        <properties>
          <maven.compiler.release>17</maven.compiler.release>
          <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
        </properties>
        <dependencies>%s</dependencies>
        <build>
          <plugins>
            <plugin><artifactId>maven-resources-plugin</artifactId><version>3.5.0</version></plugin>
            <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.16.0</version></plugin>
            <plugin><artifactId>maven-dependency-plugin</artifactId><version>3.11.0</version></plugin>
          </plugins>
        </build>
      </project>
      """;

  private ReadmeConsumer() {}

  /** Writes the project, as a named module or not, and returns its main classes. */
  static List<String> write(Path project, boolean modular) throws IOException {
    Path readme = Checkout.ROOT.resolve("README.md");
    String dependencies =
        DEPENDENCY
            .matcher(Files.readString(readme))
            .results()
            .map(MatchResult::group)
            .collect(Collectors.joining("\n"));
    assertThat(dependencies).as("the README's dependency snippets").isNotEmpty();
    Files.writeString(project.resolve("pom.xml"), POM.formatted(dependencies));

    boolean metrics = dependencies.contains("cache-metrics");
    Path sources = project.resolve("src/main/java");
    List<String> mainClasses = new ArrayList<>();
    for (Example example : Example.in(readme)) {
      if (example.source().isEmpty()) {
        Program program = Program.of(example);
        program.writeTo(sources);
        mainClasses.add(program.mainClass());
      }
    }
    assertThat(mainClasses).as("the README's examples").isNotEmpty();
    if (modular) {
      Files.writeString(
          sources.resolve("module-info.java"),
          "module consumer { requires dev.ebbcache; "
              + (metrics ? "requires dev.ebbcache.metrics; }" : "}"));
    }
    return mainClasses;
  }
}
