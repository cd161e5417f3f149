package dev.ebbcache.internal.size;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Weighs the entries of one cache. Sampling and protection may use it at the same time. */
final class Scale {
  /** Far more than the first walk needs for the classes that it initializes. */
  private static final int ROOM_TO_START = 256 << 10;

  /** Making a walk's tables takes as long as following this many references. */
  private static final int STEPS_TO_START = 2;

  private static volatile boolean rehearsed;

  private @Nullable Sharing sharing;

  /** Weighs an entry that was drawn at random, and learns from it what entries share. */
  synchronized Footprint weighDrawn(Sized entry, Object value, long entryCount) {
    return walk(entry, value, sharing().learnFrom(entry, entryCount));
  }

  synchronized Footprint weigh(Sized entry, Object value, long entryCount) {
    return walk(entry, value, sharing().consultFor(entry, entryCount));
  }

  /** See {@link Sharing#discoveries}. */
  synchronized long discoveries() {
    return sharing().discoveries();
  }

  private static Footprint walk(Sized entry, Object value, Sharing.Visit visit) {
    Footprint found = Walk.of(entry.heldKey(), value, overheadOf(entry), visit);
    return new Footprint(
        found.reachedBytes(), found.ownBytes(), found.steps() + STEPS_TO_START, found.obstacle());
  }

  /**
   * The entry itself, and what Caffeine spends on it: a node of its own and one of its hash table,
   * two of that table's bins, and two words of the frequency sketch.
   */
  private static long overheadOf(Sized entry) {
    return Shape.of(entry.getClass()).bytes()
        + Layout.object(Integer.BYTES, 4)
        + Layout.object(Integer.BYTES, 3)
        + 2L * Layout.REFERENCE
        + 2L * Long.BYTES;
  }

  /** Nothing is loaded or allocated before the first walk, which is in the background. */
  private Sharing sharing() {
    if (sharing == null) {
      rehearse();
      sharing = new Sharing();
    }
    return sharing;
  }

  /**
   * A class whose initializer runs out of memory is lost to the whole JVM. So the first walk makes
   * sure of some room, and then uses all that later walks will.
   */
  private static void rehearse() {
    if (!rehearsed) {
      var unused = new byte[ROOM_TO_START];
      Specimen specimen = new Specimen();
      Walk.of(null, specimen, 0, new Sharing().learnFrom(specimen, 1));
      rehearsed = true;
    }
  }

  /** Has a field of each sort, because reflection reads each sort with other classes. */
  private static final class Specimen implements Sized {
    private final Object fixed = Map.of("key", List.of(new long[1]));
    private volatile Object shared = fixed;
    private Object plain = fixed;

    @Override
    public Object heldKey() {
      return shared;
    }

    @Override
    public Object get() {
      return plain;
    }

    @Override
    public boolean isProtected() {
      return false;
    }

    @Override
    public byte tag() {
      return 1;
    }

    @Override
    public void setTag(byte tag) {}
  }
}
