package dev.ebbcache.internal.log;

import dev.ebbcache.internal.lowmemory.LowMemory;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The core's way to SLF4J. A line never throws, though the caller needs memory for its arguments.
 *
 * <p>SLF4J starts at the first line, since starting it can take longer than building a component.
 * It is never started on a full heap, where a failed initializer would cost the application its
 * logging for good; the line is dropped instead.
 */
public final class Log {
  private static volatile boolean started;

  private final String name;

  /** Cheap: it does not touch SLF4J. */
  public Log(String name) {
    this.name = name;
  }

  public Log(Class<?> owner) {
    this(owner.getName());
  }

  /**
   * Starts SLF4J unless the heap is full, and returns whether it has been started. Call it only
   * with a line to log: the start takes long enough for a heap that is filling to run out.
   */
  public static boolean start() {
    if (!started && !LowMemory.isHeapFull()) {
      var unused = LoggerFactory.getILoggerFactory();
      started = true;
    }
    return started;
  }

  /** Takes SLF4J's arguments. Returns false if the line was dropped. */
  public boolean warn(String format, @Nullable Object... arguments) {
    return write(/* warning= */ true, format, arguments);
  }

  /** As {@link #warn}. */
  public boolean info(String format, @Nullable Object... arguments) {
    return write(/* warning= */ false, format, arguments);
  }

  private boolean write(boolean warning, String format, @Nullable Object[] arguments) {
    try {
      if (!start()) {
        return false;
      }
      Logger logger = LoggerFactory.getLogger(name);
      if (warning) {
        logger.warn(format, arguments);
      } else {
        logger.info(format, arguments);
      }
      return true;
    } catch (Throwable unloggable) {
      return false; // Out of memory, or a broken appender. The caller's work matters more.
    }
  }
}
