package dev.ebbcache.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ebbcache.internal.option.Options;
import java.util.function.Function;

/**
 * Converts between values and the bytes that Redis stores. It runs on the threads that call the
 * cache, several at once, and never on an I/O thread. What it throws reaches the caller.
 *
 * @param <V> the type of the values
 */
public interface ValueCodec<V> {

  /**
   * Returns the codec for text in UTF-8.
   *
   * @return the codec
   */
  static ValueCodec<String> utf8() {
    return of(text -> text.getBytes(UTF_8), bytes -> new String(bytes, UTF_8));
  }

  /**
   * Makes a codec of two functions.
   *
   * @param encoder does the work of {@link #encode}
   * @param decoder does the work of {@link #decode}
   * @param <V> the type of the values
   * @return the codec
   */
  static <V> ValueCodec<V> of(
      Function<? super V, byte[]> encoder, Function<byte[], ? extends V> decoder) {
    Options.notNull("encoder", encoder);
    Options.notNull("decoder", decoder);
    return new ValueCodec<>() {
      @Override
      public byte[] encode(V value) {
        return encoder.apply(value);
      }

      @Override
      public V decode(byte[] bytes) {
        return decoder.apply(bytes);
      }
    };
  }

  /**
   * Encodes a value.
   *
   * @param value the value
   * @return what Redis should store; never null
   */
  byte[] encode(V value);

  /**
   * Decodes a value. All readers of the key get this one instance, so it should be immutable.
   *
   * @param bytes what Redis stores; the codec may keep the array
   * @return the value; never null
   */
  V decode(byte[] bytes);
}
