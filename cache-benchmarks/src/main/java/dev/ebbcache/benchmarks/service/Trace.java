package dev.ebbcache.benchmarks.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;

import com.google.common.base.CharMatcher;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.IntBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.zip.GZIPInputStream;

/**
 * A user's trace of keys. The command numbers the keys once, and each trial maps the numbers into
 * memory outside the heap, where they take no room from the caches.
 */
final class Trace {
  /** The most that one mapping holds. */
  private static final int MAX_REQUESTS = Integer.MAX_VALUE / Integer.BYTES;

  private static final byte[] GZIP_MARK = {0x1f, (byte) 0x8b};
  private static final byte[] UTF_8_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};
  private static final byte[] UTF_16_BIG_MARK = {(byte) 0xfe, (byte) 0xff};
  private static final byte[] UTF_16_LITTLE_MARK = {(byte) 0xff, (byte) 0xfe};
  private static final CharMatcher SEPARATOR = CharMatcher.anyOf(",;\t");
  private static final CharMatcher BINARY = CharMatcher.inRange('\0', '\b');

  private final IntBuffer keys;

  /** Opens what {@link #number} wrote. */
  Trace(Path numbered) throws IOException {
    try (FileChannel channel = FileChannel.open(numbered)) {
      keys = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size()).asIntBuffer();
    }
  }

  /** Each lap has keys of its own, or else a key that comes once in the trace would hit. */
  LongSupplier keys(AtomicLong position) {
    int length = keys.limit();
    return () -> {
      long request = position.getAndIncrement();
      int index = (int) (request % length);
      return request - index + keys.get(index);
    };
  }

  /**
   * Writes a number for each key of the text, and returns a description of the trace.
   *
   * @throws IllegalArgumentException if the text is no trace
   */
  static String number(Path text, Path numbered) {
    if (!Files.exists(text) || Files.isDirectory(text)) {
      throw refusal(text, "it is not a file");
    }
    Map<String, Integer> numbers = new HashMap<>();
    int requests = 0;
    try (InputStream bytes = Files.newInputStream(text);
        BufferedReader lines = decode(bytes);
        var out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(numbered)))) {
      long lineNumber = 0;
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        lineNumber++;
        String key = line.strip();
        if (key.isEmpty() || key.startsWith("#")) {
          continue;
        }
        check(text, key, lineNumber);
        if (++requests > MAX_REQUESTS) {
          throw refusal(text, "it has more than " + MAX_REQUESTS + " requests");
        }
        out.writeInt(numbers.computeIfAbsent(key, unused -> numbers.size()));
      }
    } catch (IOException e) {
      throw new IllegalArgumentException("Cannot replay " + text + ": " + e, e);
    }
    if (requests == 0) {
      throw refusal(text, "it holds no keys");
    }
    if (numbers.size() == requests) {
      throw refusal(text, "no key comes twice. Each line must hold the key alone, without a time");
    }
    return requests + " requests for " + numbers.size() + " keys";
  }

  private static void check(Path text, String key, long lineNumber) {
    if (BINARY.matchesAnyOf(key)) {
      throw refusal(text, "line " + lineNumber + " is not text");
    }
    if (SEPARATOR.matchesAnyOf(key)) {
      throw refusal(
          text,
          "line "
              + lineNumber
              + " has a comma, semicolon or tab, so it may be several columns. Keep only the"
              + " key's, as with `cut -d, -f1`");
    }
  }

  private static BufferedReader decode(InputStream bytes) throws IOException {
    InputStream in = new BufferedInputStream(bytes);
    if (startsWith(in, GZIP_MARK)) {
      return decode(new GZIPInputStream(in));
    }
    if (startsWith(in, UTF_8_MARK)) {
      in.skipNBytes(UTF_8_MARK.length);
    }
    // Keys are only compared, and Latin-1 keeps apart whatever differs in any other encoding.
    boolean wide = startsWith(in, UTF_16_BIG_MARK) || startsWith(in, UTF_16_LITTLE_MARK);
    return new BufferedReader(new InputStreamReader(in, wide ? UTF_16 : ISO_8859_1));
  }

  private static boolean startsWith(InputStream in, byte[] mark) throws IOException {
    in.mark(mark.length);
    byte[] start = in.readNBytes(mark.length);
    in.reset();
    return Arrays.equals(start, mark);
  }

  private static IllegalArgumentException refusal(Path text, String reason) {
    return new IllegalArgumentException("Cannot replay " + text + ": " + reason);
  }
}
