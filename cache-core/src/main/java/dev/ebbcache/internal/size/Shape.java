package dev.ebbcache.internal.size;

import dev.ebbcache.internal.reflect.ReferenceFields;
import java.lang.ref.Reference;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.nio.charset.Charset;
import java.time.ZoneId;
import java.util.AbstractMap;
import java.util.Arrays;
import java.util.Currency;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import org.slf4j.Logger;

/**
 * What all instances of a class have in common.
 *
 * @param kind how to size the rest
 * @param bytes the instance itself, and a guess at small things in fields that cannot be read
 * @param opaque whether a field that cannot be read could hold any amount
 */
record Shape(ShapeKind kind, int bytes, boolean opaque) {
  private static final List<ShapeKind> KINDS = List.of(ShapeKind.values());

  private static final List<Class<?>> CONSTANTS =
      List.of(
          Class.class,
          ClassLoader.class,
          Module.class,
          Package.class,
          Method.class,
          Field.class,
          Thread.class,
          ThreadGroup.class,
          Enum.class,
          Charset.class,
          Currency.class,
          Locale.class,
          TimeZone.class,
          ZoneId.class,
          Logger.class);

  /** Classes of the JDK, by the start of their names, that hide nothing large on the heap. */
  private static final List<String> SMALL =
      List.of(
          "java.time.",
          "java.text.",
          "java.io.File",
          "java.net.Inet",
          "java.net.UR",
          "java.nio.Buffer",
          "java.nio.ByteBuffer",
          "java.nio.MappedByteBuffer",
          "java.nio.DirectByteBuffer",
          "java.util.Calendar",
          "java.util.GregorianCalendar",
          "java.util.Date",
          "java.util.EnumSet",
          "java.util.JumboEnumSet",
          "java.util.Comparator",
          "java.util.regex.Pattern",
          "java.util.concurrent.atomic.Striped64",
          "java.util.concurrent.locks.",
          "sun.nio.fs.");

  /** How far the types of unreadable fields are followed. It also ends a type that holds itself. */
  private static final int GUESSED_LEVELS = 3;

  // A ClassValue stores its value in the class that was asked about. A Shape there would let
  // String pin the loader of this library, so it is stored as numbers.
  private static final ClassValue<int[]> SHAPES =
      new ClassValue<>() {
        @Override
        protected int[] computeValue(Class<?> type) {
          Shape shape = find(type);
          return new int[] {KINDS.indexOf(shape.kind), shape.bytes, shape.opaque ? 1 : 0};
        }
      };

  static Shape of(Class<?> type) {
    int[] stored = SHAPES.get(type);
    return new Shape(KINDS.get(stored[0]), stored[1], stored[2] != 0);
  }

  static boolean isJdk(Class<?> type) {
    String module = type.getModule().getName();
    return module != null
        && type.getModule().getLayer() == ModuleLayer.boot()
        && (module.startsWith("java.") || module.startsWith("jdk."));
  }

  private static Shape find(Class<?> type) {
    if (type.isArray()) {
      boolean primitive = type.getComponentType().isPrimitive();
      return new Shape(primitive ? ShapeKind.PRIMITIVE_ARRAY : ShapeKind.OBJECT_ARRAY, 0, false);
    }
    try {
      return measure(type, kindOf(type), GUESSED_LEVELS);
    } catch (LinkageError | SecurityException hidden) {
      // A member's type is an optional dependency that is absent, or a policy forbids the look.
      return new Shape(ShapeKind.FIELDS, (int) Layout.object(0, 1), true);
    }
  }

  private static ShapeKind kindOf(Class<?> type) {
    for (Class<?> constant : CONSTANTS) {
      if (constant.isAssignableFrom(type)) {
        return ShapeKind.CONSTANT;
      }
    }
    if (Proxy.isProxyClass(type)) {
      return ShapeKind.HOLDER;
    }
    Class<?> base = type;
    while (!isJdk(base)) {
      base = base.getSuperclass();
    }
    ShapeKind kind = ShapeKind.ofJdkClass(base);
    return base == type || (kind.isInherited() && !overrides(type, base)) ? kind : ShapeKind.FIELDS;
  }

  private static boolean overrides(Class<?> type, Class<?> base) {
    for (Class<?> c = type; c != base; c = c.getSuperclass()) {
      for (Method method : c.getDeclaredMethods()) {
        if (ShapeKind.isCalled(method.getName())) {
          return true;
        }
      }
    }
    return false;
  }

  private static Shape measure(Class<?> type, ShapeKind kind, int levels) {
    if (kind == ShapeKind.CONSTANT) {
      return new Shape(kind, 0, false);
    }
    List<Field> readable = Arrays.asList(ReferenceFields.of(type));
    long fieldBytes = 0;
    long guessedBytes = 0;
    boolean opaque = false;
    for (Class<?> c = type; c != null; c = c.getSuperclass()) {
      // A reference does not hold its referent, and AbstractMap holds only views of itself.
      boolean explained =
          c == Reference.class || c == AbstractMap.class || (kind != ShapeKind.FIELDS && isJdk(c));
      for (Field field : c.getDeclaredFields()) {
        if (Modifier.isStatic(field.getModifiers())) {
          continue;
        }
        fieldBytes += Layout.widthOf(field.getType());
        if (!explained && !field.getType().isPrimitive() && !readable.contains(field)) {
          Shape held = guess(field.getType(), levels);
          guessedBytes += held.bytes;
          opaque |= held.opaque && !isSmall(c);
        }
      }
    }
    return new Shape(kind, (int) (Layout.object(fieldBytes, 0) + guessedBytes), opaque);
  }

  /** What a field that cannot be read holds, to judge by its declared type. */
  private static Shape guess(Class<?> type, int levels) {
    if (type.isArray() || type.isInterface() || levels == 0) {
      return new Shape(ShapeKind.FIELDS, 0, true);
    }
    Shape shape = measure(type, kindOf(type), levels - 1);
    boolean bounded =
        shape.kind == ShapeKind.CONSTANT
            || isSmall(type)
            || (shape.kind == ShapeKind.FIELDS
                && !shape.opaque
                && Modifier.isFinal(type.getModifiers())
                && ReferenceFields.of(type).length == 0);
    return new Shape(shape.kind, shape.bytes, !bounded);
  }

  private static boolean isSmall(Class<?> type) {
    for (String start : SMALL) {
      if (type.getName().startsWith(start)) {
        return true;
      }
    }
    return false;
  }
}
