package dev.ebbcache.internal.size;

import dev.ebbcache.internal.lowmemory.Rehearsal;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Weighs the entries of one cache. Sampling and protection may use it at the same time. */
final class Scale {
  private static final Rehearsal FIRST_WALK = new FirstWalk();

  private @Nullable Sharing sharing;
  private long walks;

  /** Weighs an entry that was drawn at random, and learns from it what entries share. */
  synchronized Footprint weighDrawn(Sized<?> entry, Object value, long entryCount) {
    return walk(entry, value, entryCount, /* drawn= */ true).sample(overheadOf(entry));
  }

  synchronized Footprint weigh(Sized<?> entry, Object value, long entryCount) {
    return walk(entry, value, entryCount, /* drawn= */ false).sample(overheadOf(entry));
  }

  /** Weighs all of an entry, for a figure that is not only right on average. */
  synchronized Footprint weighWhole(Sized<?> entry, Object value, long entryCount) {
    return walk(entry, value, entryCount, /* drawn= */ false).whole(overheadOf(entry));
  }

  /** Rises when a part turns out to be shared, so that earlier footprints may be too high. */
  synchronized long discoveries() {
    return sharing().discoveries();
  }

  /** Each has its own seed, or values of one shape would all have the same elements skipped. */
  private Walk walk(Sized<?> entry, Object value, long entryCount, boolean drawn) {
    sharing().beginWalk(entry, entryCount, drawn);
    return new Walk(entry.heldKey(), value, sharing(), walks++);
  }

  /**
   * The entry itself, and what Caffeine spends on it: a node of its own and one of its hash table,
   * two of that table's bins, and two words of the frequency sketch.
   */
  private static long overheadOf(Sized<?> entry) {
    return Shape.of(entry.getClass()).bytes()
        + Layout.object(Integer.BYTES, 4)
        + Layout.object(Integer.BYTES, 3)
        + 2L * Layout.REFERENCE
        + 2L * Long.BYTES;
  }

  /** Nothing is allocated before the first walk, which is in the background. */
  private Sharing sharing() {
    if (sharing == null) {
      FIRST_WALK.runOnce();
      sharing = new Sharing();
    }
    return sharing;
  }

  /** Makes sure of some room, and then walks itself, to initialize all that later walks use. */
  @SuppressWarnings("unused")
  private static final class FirstWalk extends Rehearsal {
    /** Far more than those classes need. */
    private static final int ROOM_TO_START = 256 << 10;

    // A field of each sort, because reflection reads each sort with other classes.
    final Object fixed = Map.of("key", List.of(new long[1]));
    volatile Object shared = fixed;
    Object plain = fixed;

    @Override
    protected void play() {
      var unused = new byte[ROOM_TO_START];
      new Walk(null, this, new Sharing(), 0).sample(0);
    }
  }
}
