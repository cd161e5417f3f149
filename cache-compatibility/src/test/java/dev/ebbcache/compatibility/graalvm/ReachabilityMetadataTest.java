package dev.ebbcache.compatibility.graalvm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.ebbcache.Component;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javassist.bytecode.BadBytecode;
import javassist.bytecode.ClassFile;
import javassist.bytecode.CodeIterator;
import javassist.bytecode.ConstPool;
import javassist.bytecode.MethodInfo;
import javassist.bytecode.Opcode;
import org.junit.jupiter.api.Test;
import org.slf4j.Logger;

/** Works out what a native image must keep for reflection, and compares it with what Ebb ships. */
final class ReachabilityMetadataTest {
  private static final String METADATA =
      "META-INF/native-image/dev.ebbcache/cache-core/reflect-config.json";

  /** Caffeine has a class for each configuration, such as SSMS, which it finds by its name. */
  private static final Pattern GENERATED =
      Pattern.compile("com\\.github\\.benmanes\\.caffeine\\.cache\\.[A-Z]+");

  /** The descriptor of a method that takes a field's name and returns a handle on that field. */
  private static final Pattern FINDS_A_FIELD =
      Pattern.compile(".*String;.*\\)L.*(VarHandle|FieldUpdater);");

  private final Map<String, Set<String>> needed = new TreeMap<>();

  @Test
  void theMetadataNamesExactlyWhatIsReachedByReflection() throws Exception {
    Set<String> loaded = classesLoadedBy(EveryConfiguration.class);
    assertThat(loaded).anyMatch(GENERATED.asMatchPredicate());
    for (String name : loaded) {
      if (GENERATED.matcher(name).matches()) {
        need(name, "allDeclaredConstructors");
        need(name, "allDeclaredFields");
      }
    }
    // Loaded or not, since some of these are loaded only under contention or when something fails.
    for (Class<?> library : List.of(Component.class, Caffeine.class)) {
      for (String name : classesBeside(library)) {
        if (!GENERATED.matcher(name).matches()) {
          needFieldsFoundBy(name);
        }
      }
    }

    assertThat(needed)
        .as("a field that every Caffeine looks up")
        .containsKey("com.github.benmanes.caffeine.cache.StripedBuffer");

    Path expected = Files.writeString(Path.of("target/reflect-config.json"), neededAsJson());
    try (InputStream shipped = getClass().getClassLoader().getResourceAsStream(METADATA)) {
      assertThat(new String(shipped.readAllBytes(), UTF_8))
          .as("to update it, copy %s to cache-core's %s", expected.toAbsolutePath(), METADATA)
          .isEqualToNormalizingNewlines(neededAsJson());
    }
  }

  private void need(String type, String members) {
    needed.computeIfAbsent(type, name -> new TreeSet<>()).add(members);
  }

  /** Needs the fields of each class that is named in a method which looks up a field. */
  private void needFieldsFoundBy(String name) throws IOException, BadBytecode {
    ClassFile type;
    try (var in =
        new DataInputStream(
            getClass().getClassLoader().getResourceAsStream(name.replace('.', '/') + ".class"))) {
      type = new ClassFile(in);
    }
    for (MethodInfo method : type.getMethods()) {
      if (method.getCodeAttribute() != null) {
        needFieldsFoundBy(method);
      }
    }
  }

  private void needFieldsFoundBy(MethodInfo method) throws BadBytecode {
    ConstPool pool = method.getConstPool();
    Set<String> literals = new TreeSet<>();
    for (CodeIterator code = method.getCodeAttribute().iterator(); code.hasNext(); ) {
      int at = code.next();
      int opcode = code.byteAt(at);
      if (opcode == Opcode.LDC || opcode == Opcode.LDC_W) {
        int constant = opcode == Opcode.LDC ? code.byteAt(at + 1) : code.u16bitAt(at + 1);
        if (pool.getTag(constant) == ConstPool.CONST_Class) {
          literals.add(pool.getClassInfo(constant));
        }
      } else if ((opcode == Opcode.INVOKEVIRTUAL || opcode == Opcode.INVOKESTATIC)
          && FINDS_A_FIELD.matcher(descriptor(pool, code.u16bitAt(at + 1))).matches()) {
        literals.stream()
            .filter(
                literal ->
                    literal.startsWith("dev.ebbcache.")
                        || literal.startsWith("com.github.benmanes."))
            .forEach(literal -> need(literal, "allDeclaredFields"));
      }
    }
  }

  private static String descriptor(ConstPool pool, int member) {
    return pool.getUtf8Info(pool.getNameAndTypeDescriptor(pool.getMemberNameAndType(member)));
  }

  private String neededAsJson() {
    return needed.entrySet().stream()
        .map(
            type ->
                type.getValue().stream()
                    .map(", \"%s\": true"::formatted)
                    .collect(joining("", "  {\"name\": \"" + type.getKey() + "\"", "}")))
        .collect(joining(",\n", "[\n", "\n]\n"));
  }

  /** Runs the program with copies of Ebb and Caffeine that no other test has touched. */
  private static Set<String> classesLoadedBy(Class<? extends Runnable> program) throws Exception {
    Set<String> loaded = new ConcurrentSkipListSet<>();
    URL[] classPath =
        Stream.of(program, Component.class, Caffeine.class, Logger.class)
            .map(ReachabilityMetadataTest::home)
            .toArray(URL[]::new);
    try (var loader =
        new URLClassLoader(classPath, ClassLoader.getPlatformClassLoader()) {
          @Override
          protected Class<?> findClass(String name) throws ClassNotFoundException {
            Class<?> found = super.findClass(name);
            loaded.add(name);
            return found;
          }
        }) {
      loader
          .loadClass(program.getName())
          .asSubclass(Runnable.class)
          .getConstructor()
          .newInstance()
          .run();
    }
    return loaded;
  }

  private static List<String> classesBeside(Class<?> type) throws Exception {
    Path home = Path.of(home(type).toURI());
    try (FileSystem jar = Files.isDirectory(home) ? null : FileSystems.newFileSystem(home)) {
      Path root = jar == null ? home : jar.getPath("/");
      try (Stream<Path> files = Files.walk(root)) {
        return files
            .map(file -> root.relativize(file).toString())
            .filter(file -> file.endsWith(".class") && !file.endsWith("-info.class"))
            .map(file -> file.replaceAll("\\.class$", "").replaceAll("[/\\\\]", "."))
            .toList();
      }
    }
  }

  private static URL home(Class<?> type) {
    return type.getProtectionDomain().getCodeSource().getLocation();
  }
}
