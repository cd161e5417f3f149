package dev.ebbcache.compatibility.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Shows that the check of the released API can fail, and that it lets the API grow. */
final class IncompatibilitiesTest {
  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          interface A { void a(); }          | interface A {}                           | METHOD_REMOVED
          interface A {}                     | interface B {}                           | CLASS_REMOVED
          interface A {}                     | interface A { void a(); }                | METHOD_ADDED_TO_INTERFACE
          interface A { int a(); }           | interface A { long a(); }                | METHOD_RETURN_TYPE_CHANGED
          interface A { void a(); }          | interface A { void a() throws Exception; } | METHOD_NOW_THROWS_CHECKED_EXCEPTION
          interface A { Set<Long> a(); }     | interface A { Set<Byte> a(); }           | METHOD_RETURN_TYPE_GENERICS_CHANGED
          interface A { void a(Set<Long> s); } | interface A { void a(Set<Byte> s); }   | METHOD_PARAMETER_GENERICS_CHANGED
          interface A<T> {}                  | interface A<T, U> {}                     | CLASS_GENERIC_TEMPLATE_CHANGED
          interface A extends Runnable {}    | interface A {}                           | INTERFACE_REMOVED
          interface A {}  | sealed interface A {} record R() implements A {}            | CLASS_NOW_NOT_EXTENDABLE
          class A {}                         | final class A {}                         | CLASS_NOW_NOT_EXTENDABLE
          class A {}                         | class A { A() {} }                       | CONSTRUCTOR_REMOVED
          enum A { B, C }                    | enum A { B }                             | FIELD_REMOVED
          sealed interface A { void a(); } enum R implements A { ; public void a() {} } | interface A {} | METHOD_REMOVED
          """)
  void findsABreak(String before, String after, String change) throws IOException {
    assertThat(Incompatibilities.between(api(before), api(after), scratch))
        .anyMatch(found -> found.endsWith(change));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          interface A {}                                   | interface A { default void a() {} }
          class A { void hidden() {} }                     | class A { public void a() {} }
          sealed interface A {} record R() implements A {} | interface A { void a(); }
          sealed interface A {} record R() implements A {} | sealed interface A { int a(); } record S(int a) implements A {}
          """)
  void allowsGrowth(String before, String after) throws IOException {
    assertThat(Incompatibilities.between(api(before), api(after), scratch)).isEmpty();
  }

  /** The signatures of some nested types, of which the first is public. */
  private List<String> api(String types) throws IOException {
    Path folder = Files.createTempDirectory(scratch, "api");
    Path source = folder.resolve("Api.java");
    Files.writeString(source, "import java.util.*; public class Api { public " + types + " }");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", folder.toString(), source.toString()))
        .isZero();
    return Signatures.of(List.of(folder));
  }
}
