package dev.ebbcache.map;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The current cell array of each segment of a table. It is kept apart from the segments, so that
 * readers never touch the cache lines on which writers lock and count.
 */
final class Directory {
  /** Sixteen segments spread the writers, and still leave an empty map under 500 bytes. */
  private static final int SEGMENT_BITS = 4;

  static final int SEGMENTS = 1 << SEGMENT_BITS;

  private static final VarHandle ELEMENT = MethodHandles.arrayElementVarHandle(Occupant[][].class);

  private Directory() {}

  static @Nullable Occupant[][] create() {
    @Nullable Occupant[][] directory = new Occupant[SEGMENTS][];
    Arrays.fill(directory, Cells.EMPTY);
    return directory;
  }

  static int segmentOf(int hash) {
    return hash >>> (Integer.SIZE - SEGMENT_BITS);
  }

  /** Scales the bits that did not choose the segment to an index below {@code length}. */
  static int indexOf(int hash, int length) {
    return (int) ((Integer.toUnsignedLong(hash << SEGMENT_BITS) * length) >>> Integer.SIZE);
  }

  /** Pairs with {@link #set}: whoever sees a resized array also sees all that was copied to it. */
  static @Nullable Occupant[] get(@Nullable Occupant[][] directory, int segment) {
    return (Occupant[]) ELEMENT.getAcquire(directory, segment);
  }

  static void set(@Nullable Occupant[][] directory, int segment, @Nullable Occupant[] cells) {
    ELEMENT.setRelease(directory, segment, cells);
  }
}
