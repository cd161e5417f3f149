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
    int next = 0;
    // No stream, whose classes would be initialized by a log line about a full heap.
    for (int count = 0; count < MAXIMUM_LENGTH && next < text.length(); count++) {
      int codePoint = text.codePointAt(next);
      append(quoted, codePoint);
      next += Character.charCount(codePoint);
    }
    if (next < text.length()) {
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
