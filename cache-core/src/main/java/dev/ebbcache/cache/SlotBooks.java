package dev.ebbcache.cache;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.RemovalListener;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.internal.drain.RemovalNotifier;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.protect.ProtectedSet;
import java.lang.ref.SoftReference;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Counts and reports each slot's removal exactly once, whichever threads notice it and in whatever
 * order: the thread that moves the slot's state to {@link Slot#RETIRED} does it. Counting allocates
 * nothing, so an {@link OutOfMemoryError} cannot leave it half done.
 *
 * <p>Eviction waits for no write. If it takes a slot that a write holds, it only notes its cause,
 * and the write decides what is reported: a value is never both reported as evicted and built upon.
 */
@SuppressWarnings("EnumOrdinal") // An index that never leaves this class.
final class SlotBooks<K, V> {
  private static final RemovalCause[] CAUSES = RemovalCause.values();

  private final SoftCacheCounters counters;
  private final ProtectedSet<V> protectedSet;
  private final @Nullable BiConsumer<K, V> reportSoftly;
  private final @Nullable RemovalNotifier<K, V> notifier;

  SlotBooks(
      @Nullable RemovalListener<? super K, ? super V> listener,
      MapLane lane,
      SoftCacheCounters counters,
      ProtectedSet<V> protectedSet) {
    this.counters = counters;
    this.protectedSet = protectedSet;
    this.reportSoftly =
        listener == null ? null : (key, value) -> reportSoftly(lane, listener, key, value);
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

  /** Takes the slot out of the protected set and the cache's weight, the first time only. */
  private void giveBack(Slot<V> slot) {
    if (protectedSet.retire(slot)) {
      counters.addWeight(-slot.weight());
    }
  }

  /**
   * Counts and reports the slot, unless its state has changed. If the collector has taken its key
   * or its value, that is the cause.
   */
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
      boolean reportedSoftly =
          trueCause == RemovalCause.PRESSURE
              && reportSoftly != null
              && key != null
              && value != null
              && LowMemory.attempt(reportSoftly, key, value);
      if (notifier != null && !reportedSoftly) {
        notifier.report(key, value, trueCause); // It waits for memory, if need be.
      }
    }
    return true;
  }

  /** What is shed must stay within the collector's reach while it waits for a slow listener. */
  private static <K, V> void reportSoftly(
      MapLane lane, RemovalListener<? super K, ? super V> listener, K key, V value) {
    SoftReference<V> shed = new SoftReference<>(value);
    lane.submit(
        new LinkedTask() { // Not a lambda, which would be linked when memory is short.
          @Override
          public void run() {
            listener.onRemoval(key, shed.get(), RemovalCause.PRESSURE);
          }
        });
  }

  /** The user's key, or null if it was collected. */
  @SuppressWarnings("unchecked")
  @Nullable K keyOf(Slot<V> slot) {
    return (K) (slot.key instanceof IdentityKey.Weak weak ? weak.get() : slot.key);
  }
}
