package dev.ebbcache.compatibility.api;

import java.io.DataInputStream;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import javassist.bytecode.AccessFlag;
import javassist.bytecode.AttributeInfo;
import javassist.bytecode.ClassFile;
import javassist.bytecode.ExceptionsAttribute;
import javassist.bytecode.FieldInfo;
import javassist.bytecode.MethodInfo;
import javassist.bytecode.SignatureAttribute;

/**
 * Lists the API of compiled classes as text, so that a release can be kept in the repository and
 * compared without its jars or its history.
 *
 * <p>A line has six columns, with {@code -} for an empty one:
 *
 * <pre>
 * type    modifiers name superclass interfaces generic-signature
 *  method modifiers name descriptor exceptions generic-signature
 *  field  modifiers name descriptor -          generic-signature
 * </pre>
 */
final class Signatures {
  static final String NONE = "-";
  static final String SEALED = "sealed";

  /** The modifiers that matter to a caller or a subclass. */
  enum Flag {
    PUBLIC(AccessFlag.PUBLIC),
    PROTECTED(AccessFlag.PROTECTED),
    STATIC(AccessFlag.STATIC),
    FINAL(AccessFlag.FINAL),
    ABSTRACT(AccessFlag.ABSTRACT),
    INTERFACE(AccessFlag.INTERFACE),
    ANNOTATION(AccessFlag.ANNOTATION),
    ENUM(AccessFlag.ENUM),
    VARARGS(AccessFlag.VARARGS),
    BRIDGE(AccessFlag.BRIDGE);

    final int bit;

    Flag(int bit) {
      this.bit = bit;
    }
  }

  private Signatures() {}

  /** Prints the API of the jars named, which is how a release is recorded. */
  public static void main(String[] jars) throws IOException {
    of(Stream.of(jars).map(Path::of).toList()).forEach(System.out::println);
  }

  /** The public types outside {@code internal} in these jars or folders, and their supertypes. */
  static List<String> of(List<Path> locations) throws IOException {
    Map<String, ClassFile> classes = new TreeMap<>();
    for (Path location : locations) {
      if (Files.isDirectory(location)) {
        read(location, classes);
      } else {
        try (FileSystem jar = FileSystems.newFileSystem(location)) {
          read(jar.getPath("/"), classes);
        }
      }
    }
    Map<String, ClassFile> api = new TreeMap<>();
    for (ClassFile type : classes.values()) {
      if (isApi(type, classes)) {
        addWithSupertypes(type.getName(), classes, api);
      }
    }
    return api.values().stream().flatMap(type -> lines(type).stream()).toList();
  }

  private static void read(Path root, Map<String, ClassFile> classes) throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.filter(path -> path.toString().endsWith(".class")).toList()) {
        try (var in = new DataInputStream(Files.newInputStream(file))) {
          var type = new ClassFile(in);
          classes.put(type.getName(), type);
        }
      }
    }
  }

  private static boolean isApi(ClassFile type, Map<String, ClassFile> classes) {
    String name = type.getName();
    int nested = name.lastIndexOf('$');
    return isVisible(flags(type))
        && !name.startsWith("dev.ebbcache.internal.")
        && (nested < 0 || isApi(classes.get(name.substring(0, nested)), classes));
  }

  private static void addWithSupertypes(
      String name, Map<String, ClassFile> classes, Map<String, ClassFile> api) {
    ClassFile type = classes.get(name);
    if (type != null && api.put(name, type) == null) {
      addWithSupertypes(type.getSuperclass(), classes, api);
      for (String implemented : type.getInterfaces()) {
        addWithSupertypes(implemented, classes, api);
      }
    }
  }

  private static List<String> lines(ClassFile type) {
    var members = new TreeSet<String>();
    for (MethodInfo method : type.getMethods()) {
      if (isVisible(method.getAccessFlags())) {
        ExceptionsAttribute thrown = method.getExceptionsAttribute();
        members.add(
            String.join(
                " ",
                " method",
                column(modifiers(method.getAccessFlags())),
                method.getName(),
                method.getDescriptor(),
                column(thrown == null ? List.of() : List.of(thrown.getExceptions())),
                generics(method.getAttribute(SignatureAttribute.tag))));
      }
    }
    for (FieldInfo field : type.getFields()) {
      if (isVisible(field.getAccessFlags())) {
        members.add(
            String.join(
                " ",
                " field",
                column(modifiers(field.getAccessFlags())),
                field.getName(),
                field.getDescriptor(),
                NONE,
                generics(field.getAttribute(SignatureAttribute.tag))));
      }
    }
    List<String> modifiers = modifiers(flags(type));
    if (type.getAttribute("PermittedSubclasses") != null) {
      modifiers.add(SEALED);
    }
    var lines = new ArrayList<String>();
    lines.add(
        String.join(
            " ",
            "type",
            column(modifiers),
            type.getName(),
            type.getSuperclass(),
            column(List.of(type.getInterfaces())),
            generics(type.getAttribute(SignatureAttribute.tag))));
    lines.addAll(members);
    return lines;
  }

  /** A nested type's modifiers, as its source gave them, are kept apart from the JVM's own. */
  private static int flags(ClassFile type) {
    int nested = type.getInnerAccessFlags();
    return nested == -1 ? type.getAccessFlags() : nested;
  }

  private static boolean isVisible(int flags) {
    return Modifier.isPublic(flags) || Modifier.isProtected(flags);
  }

  private static List<String> modifiers(int flags) {
    var names = new ArrayList<String>();
    for (Flag flag : Flag.values()) {
      if ((flags & flag.bit) != 0) {
        names.add(flag.name().toLowerCase(Locale.ROOT));
      }
    }
    return names;
  }

  private static String generics(AttributeInfo attribute) {
    return attribute instanceof SignatureAttribute signature ? signature.getSignature() : NONE;
  }

  private static String column(List<String> items) {
    return items.isEmpty() ? NONE : String.join(",", items);
  }
}
