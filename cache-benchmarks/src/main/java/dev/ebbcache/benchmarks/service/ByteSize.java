package dev.ebbcache.benchmarks.service;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads sizes as the JVM's flags write them: 100, 8k, 512m, 5g. */
final class ByteSize implements ITypeConverter<Long> {
  private static final Pattern SIZE = Pattern.compile("(\\d{1,9})([kmg]?)");

  @Override
  public Long convert(String text) {
    Matcher matcher = SIZE.matcher(text.toLowerCase(Locale.ROOT));
    if (!matcher.matches()) {
      throw new TypeConversionException("'" + text + "' is not a size such as 100, 8k, 512m or 5g");
    }
    int shift =
        switch (matcher.group(2)) {
          case "k" -> 10;
          case "m" -> 20;
          case "g" -> 30;
          default -> 0;
        };
    return Long.parseLong(matcher.group(1)) << shift;
  }

  static String format(long bytes) {
    long amount = bytes;
    int unit = 0;
    while (unit < 3 && amount % 1024 == 0) {
      amount /= 1024;
      unit++;
    }
    return amount + (unit == 0 ? "" : "kmg".substring(unit - 1, unit));
  }
}
