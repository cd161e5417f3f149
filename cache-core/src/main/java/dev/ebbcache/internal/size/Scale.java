package dev.ebbcache.internal.size;

import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Weighs the entries of one cache. Sampling and protection may use it at the same time. */
final class Scale {
  /** Far more than the first walk needs for the classes that it initializes. */
  private static final int ROOM_TO_START = 256 << 10;

  /** Making a walk's tables takes as long as following this many references. */
  private static final int STEPS_TO_START = 2;

  private static volatile boolean rehearsed;

  private @Nullable Sharing sharing;
  private long walks;

  /** Weighs an entry that was drawn at random, and learns from it what entries share. */
  synchronized Footprint weighDrawn(Sized entry, Object value, long entryCount) {
    return withStart(
        walk(entry, value, sharing().learnFrom(entry, entryCount)).sample(overheadOf(entry)));
  }

  synchronized Footprint weigh(Sized entry, Object value, long entryCount) {
    return withStart(
        walk(entry, value, sharing().consultFor(entry, entryCount)).sample(overheadOf(entry)));
  }

  /** Weighs all of an entry, for a figure that is not only right on average. */
  synchronized Footprint weighWhole(Sized entry, Object value, long entryCount) {
    return withStart(
        walk(entry, value, sharing().consultFor(entry, entryCount)).whole(overheadOf(entry)));
  }

  /** See {@link Sharing#discoveries}. */
  synchronized long discoveries() {
    return sharing().discoveries();
  }

  /** Each has its own seed, or values of one shape would all have the same elements skipped. */
  private Walk walk(Sized entry, Object value, Sharing.Visit visit) {
    return new Walk(entry.heldKey(), value, visit, new SplittableRandom(walks++));
  }

  private static Footprint withStart(Footprint found) {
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
      new Walk(null, specimen, new Sharing().learnFrom(specimen, 1), new SplittableRandom(0))
          .sample(0);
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
