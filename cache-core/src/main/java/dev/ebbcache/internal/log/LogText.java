package dev.ebbcache.internal.log;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Renders users' names and keys so that they cannot forge, break or flood a log line. */
public final class LogText {
  private static final int MAXIMUM_LENGTH = 200;

  private LogText() {}

  /** Returns the object's text in double quotes, escaped and cut short. Calls its toString. */
  public static String quote(@Nullable Object value) {
    String text = textOf(value);
    StringBuilder quoted = new StringBuilder("\"");
    text.codePoints().limit(MAXIMUM_LENGTH).forEach(codePoint -> append(quoted, codePoint));
    if (text.codePointCount(0, text.length()) > MAXIMUM_LENGTH) {
      quoted.append("...");
    }
    return quoted.append('"').toString();
  }

  private static String textOf(@Nullable Object value) {
    if (value == null) {
      return "null";
    }
    try {
      return String.valueOf(value.toString());
    } catch (RuntimeException | StackOverflowError e) {
      return value.getClass().getName() + " (toString failed)";
    }
  }

  private static void append(StringBuilder out, int codePoint) {
    switch (codePoint) {
      case '"', '\\' -> out.append('\\').appendCodePoint(codePoint);
      case '\n' -> out.append("\\n");
      case '\r' -> out.append("\\r");
      case '\t' -> out.append("\\t");
      default -> {
        if (isInvisible(codePoint)) {
          for (char unit : Character.toChars(codePoint)) {
            out.append("\\u").append(HexFormat.of().toHexDigits(unit));
          }
        } else {
          out.appendCodePoint(codePoint);
        }
      }
    }
  }

  private static boolean isInvisible(int codePoint) {
    int type = Character.getType(codePoint);
    return type == Character.CONTROL
        || type == Character.FORMAT
        || type == Character.SURROGATE
        || type == Character.LINE_SEPARATOR
        || type == Character.PARAGRAPH_SEPARATOR;
  }
}
