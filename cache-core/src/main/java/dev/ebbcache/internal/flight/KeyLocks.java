package dev.ebbcache.internal.flight;

import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One lock for each key, which exists only while it is held. No other key ever needs it, so the
 * user's code may run under it. It is not reentrant.
 */
public final class KeyLocks {
  private final ConcurrentMap<Object, Hold> held = new ConcurrentHashMap<>();

  /**
   * Runs the action while holding the key's lock.
   *
   * @param key compared with {@code equals}; its {@code toString} names it in a cycle
   * @throws IllegalStateException if waiting for the lock would never end
   */
  public <T extends @Nullable Object> T withLock(Object key, Supplier<T> action) {
    Hold mine = new Hold(key);
    try {
      // Inside the try: putIfAbsent can run out of memory while resizing, after it has inserted.
      for (Hold other = held.putIfAbsent(key, mine);
          other != null;
          other = held.putIfAbsent(key, mine)) {
        other.awaitRelease();
        held.remove(key, other);
      }
      return action.get();
    } finally {
      mine.released = true;
      mine.finish();
      held.remove(key, mine);
    }
  }

  public boolean isHeld(Object key) {
    return held.containsKey(key);
  }

  /** Waits for the actions that other threads are running now. */
  public void awaitOthers() {
    for (Hold hold : held.values()) {
      if (hold.owner() != Thread.currentThread()) {
        hold.awaitRelease();
      }
    }
  }

  private static final class Hold extends Flight {
    /** Set with no call, which a thread whose stack has overflowed may be unable to make. */
    volatile boolean released;

    Hold(Object key) {
      super(key);
    }

    void awaitRelease() {
      awaitUnless(() -> released);
    }
  }
}
