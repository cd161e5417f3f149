package dev.ebbcache.spring;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** Boot's relaxed spelling of names, extended to letters outside ASCII. */
final class Spelling {
  private static final Pattern PUNCTUATION = Pattern.compile("[\\p{Punct}\\p{Z}\\p{Cc}\\p{Cf}]");
  private static final Pattern HIGH_BYTES = Pattern.compile("[\\x80-\\xff]+");
  private static final String UNDECODABLE = UTF_8.newDecoder().replacement();

  private Spelling() {}

  /**
   * Returns what all spellings of a name have in common: its letters and digits, in upper case, as
   * an environment variable has them.
   */
  static String letters(String name) {
    return PUNCTUATION.matcher(composed(name.toUpperCase(Locale.ROOT))).replaceAll("");
  }

  /** Joins each accent to its letter. Text that has them apart looks the same. */
  static String composed(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFC);
  }

  /**
   * Returns the text as its author saw it. Boot reads a properties file as ISO-8859-1, though most
   * editors save UTF-8; text that really is the former is hardly ever valid as the latter.
   */
  static String decoded(String text) {
    return HIGH_BYTES
        .matcher(text)
        .replaceAll(
            run -> {
              String decoded = new String(run.group().getBytes(ISO_8859_1), UTF_8);
              return decoded.contains(UNDECODABLE) ? run.group() : decoded;
            });
  }
}
