package dev.ebbcache.internal.protect;

import dev.ebbcache.internal.size.Sized;
import java.lang.ref.ReferenceQueue;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/** The part of a cache's entry that belongs to its {@link ProtectedSet}: six bytes. */
public abstract class Protectable<V> extends Sized<V> {
  static final int UNPROTECTED = 0;
  static final int RETIRED = -1;

  @SuppressWarnings("rawtypes") // a class literal has no type arguments
  private static final AtomicIntegerFieldUpdater<Protectable> PLACE =
      AtomicIntegerFieldUpdater.newUpdater(Protectable.class, "place");

  /**
   * One of the two constants, or the entry's index among the {@link Pins} plus one. It leaves
   * UNPROTECTED only by compare-and-set, so an entry is never pinned after it was retired.
   */
  volatile int place;

  /** A count of recent hits and its epoch, which only {@link Heat} interprets. */
  short heat;

  protected Protectable(V value, ReferenceQueue<Object> queue) {
    super(value, queue);
  }

  /** The bytes that the user's weigher gave. Not called if the cache has none. */
  public abstract int weight();

  @Override
  public final boolean isProtected() {
    return place > 0;
  }

  public final boolean isRetired() {
    return place == RETIRED;
  }

  final boolean leaveUnprotectedFor(int newPlace) {
    return PLACE.compareAndSet(this, UNPROTECTED, newPlace);
  }
}
