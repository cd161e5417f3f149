package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.RemovalListener;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.internal.drain.RemovalNotifier;
import dev.ebbcache.internal.protect.ProtectedSet;
import java.lang.ref.SoftReference;
import org.jspecify.annotations.Nullable;

/**
 * Accounts for each slot once as it goes, whichever threads notice and in whatever order. The
 * slot's state is the token. Counting allocates nothing, so an {@link OutOfMemoryError} cannot
 * leave it half done.
 *
 * <p>Eviction waits for no write. If it takes a slot that a write holds, it only notes its cause,
 * and the write has the last word: a value is never both reported as evicted and built upon.
 */
@SuppressWarnings("EnumOrdinal") // An index that never leaves this class.
final class SlotBooks<K, V> {
  private static final RemovalCause[] CAUSES = RemovalCause.values();

  private final SoftCacheCounters counters;
  private final ProtectedSet<V> protectedSet;
  private final MapLane lane;
  private final @Nullable RemovalListener<? super K, ? super V> listener;
  private final @Nullable RemovalNotifier<K, V> notifier;

  SlotBooks(
      @Nullable RemovalListener<? super K, ? super V> listener,
      MapLane lane,
      SoftCacheCounters counters,
      ProtectedSet<V> protectedSet) {
    this.counters = counters;
    this.protectedSet = protectedSet;
    this.lane = lane;
    this.listener = listener;
    this.notifier = listener == null ? null : new RemovalNotifier<>(lane, listener);
  }

  /** Accounts for a slot that has left the table, for a caller that does not hold it. */
  void retire(Slot<V> slot, RemovalCause cause) {
    giveBack(slot);
    for (byte state = slot.state(); state == Slot.LIVE || state == Slot.HELD; ) {
      if (state == Slot.LIVE
          ? close(slot, state, cause)
          : slot.advance(state, (byte) cause.ordinal())) {
        return;
      }
      state = slot.state();
    }
  }

  /** Accounts for a held slot that its write has removed. No cause means that the value stays. */
  void retireHeld(Slot<V> slot, @Nullable RemovalCause cause) {
    giveBack(slot);
    for (byte state = slot.state(); state != Slot.RETIRED; state = slot.state()) {
      close(slot, state, cause);
    }
  }

  /** Ends a write's hold. If the write left the slot alone, a removal that met it counts now. */
  void letGo(Slot<V> slot) {
    byte state = slot.advance(Slot.HELD, Slot.LIVE) ? Slot.LIVE : slot.state();
    if (state >= 0) {
      close(slot, state, CAUSES[state]);
    }
  }

  private void giveBack(Slot<V> slot) {
    if (protectedSet.retire(slot)) {
      counters.addWeight(-slot.weight());
    }
  }

  /** Counts and reports the slot, unless its state has changed. A lost half is the true cause. */
  private boolean close(Slot<V> slot, byte state, @Nullable RemovalCause cause) {
    K key = keyOf(slot);
    // Only for a listener, since get() tells the collector that the value is in use.
    V value = notifier == null ? null : slot.get();
    boolean collected = key == null || (notifier == null ? slot.refersTo(null) : value == null);
    if (!slot.advance(state, Slot.RETIRED)) {
      return false;
    }
    slot.clear(); // A dead slot in the old generation would keep a young value alive.
    if (cause != null) {
      RemovalCause trueCause = collected ? RemovalCause.COLLECTED : cause;
      counters.removed(trueCause, slot.weight(), /* lostKey= */ key == null);
      if (notifier != null && !(trueCause == RemovalCause.PRESSURE && reportSoftly(key, value))) {
        notifier.report(key, value, trueCause);
      }
    }
    return true;
  }

  /** What is shed must stay within the collector's reach while it waits for a slow listener. */
  private boolean reportSoftly(@Nullable K key, @Nullable V value) {
    try {
      var target = requireNonNull(listener);
      SoftReference<V> shed = new SoftReference<>(value);
      lane.submit(
          new LinkedTask() { // Not a lambda, which would be linked when memory is short.
            @Override
            public void run() {
              target.onRemoval(key, shed.get(), RemovalCause.PRESSURE);
            }
          });
      return true;
    } catch (OutOfMemoryError e) {
      return false; // The notifier waits for memory.
    }
  }

  /** The user's key, or null if it was collected. */
  @SuppressWarnings("unchecked")
  @Nullable K keyOf(Slot<V> slot) {
    return (K) (slot.key instanceof IdentityKey.Weak weak ? weak.get() : slot.key);
  }
}
