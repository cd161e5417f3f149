package dev.ebbcache.cache;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.RemovalListener;
import dev.ebbcache.internal.drain.Lane;
import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.drain.RemovalNotifier;
import java.lang.ref.SoftReference;
import org.jspecify.annotations.Nullable;

/**
 * Accounts for each slot once as it comes and once as it goes, whichever threads notice and in
 * whatever order. The slot's state is the token. Counting allocates nothing, so an {@link
 * OutOfMemoryError} cannot leave it half done.
 */
final class SlotBooks<K, V> {
  private final SoftCacheCounters counters;
  private final ProtectedSet<V> protectedSet;
  private final boolean weakKeys;
  private final Lane lane;
  private final @Nullable RemovalListener<? super K, ? super V> listener;
  private final @Nullable RemovalNotifier<K, V> notifier;

  SlotBooks(
      SoftCacheOptions<K, V> options,
      Lane lane,
      SoftCacheCounters counters,
      ProtectedSet<V> protectedSet) {
    this.counters = counters;
    this.protectedSet = protectedSet;
    this.weakKeys = options.weakKeys();
    this.lane = lane;
    this.listener = options.listener();
    this.notifier = listener == null ? null : new RemovalNotifier<>(lane, listener);
  }

  /** Counts a write. The old slot goes first, so that the two never weigh in together. */
  void succeed(@Nullable Slot<V> old, Slot<V> slot, boolean renewal) {
    if (old != null && renewal) {
      discard(old);
    } else if (old != null) {
      retire(old, RemovalCause.REPLACED);
    }
    admit(slot);
  }

  private void admit(Slot<V> slot) {
    byte state = slot.state();
    if (state < Slot.LIVE && slot.advance(state, Slot.LIVE)) {
      counters.addWeight(slot.weight);
      if (state == Slot.NEW) {
        counters.inserted(slot.weight);
      }
    }
  }

  /** Counts and reports a slot that has left. If it had lost a half, that is the true cause. */
  void retire(Slot<V> slot, RemovalCause cause) {
    admit(slot); // It can be evicted before the thread that stored it gets this far.
    K key = keyOf(slot);
    // Only for a listener, since get() tells the collector that the value is in use.
    V value = notifier == null ? null : slot.get();
    boolean collected = key == null || (notifier == null ? slot.refersTo(null) : value == null);
    if (discard(slot)) {
      RemovalCause trueCause = collected ? RemovalCause.COLLECTED : cause;
      counters.removed(trueCause, slot.weight, /* lostKey= */ key == null);
      if (notifier != null && !(trueCause == RemovalCause.PRESSURE && reportSoftly(key, value))) {
        notifier.report(key, value, trueCause);
      }
    }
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

  /** Gives back a slot's weight and protection, and reports nothing. False if that was done. */
  boolean discard(Slot<V> slot) {
    byte prior = slot.retire();
    if (prior == Slot.RETIRED) {
      return false;
    }
    if (prior == Slot.PROTECTED) {
      protectedSet.remove(slot);
    }
    if (prior >= Slot.LIVE) {
      counters.addWeight(-slot.weight);
    }
    slot.clear(); // A dead slot in the old generation would keep a young value alive.
    return true;
  }

  /** The user's key, or null if it was collected. */
  @SuppressWarnings("unchecked")
  @Nullable K keyOf(Slot<V> slot) {
    return (K) (weakKeys ? ((IdentityKey.Weak) slot.key).get() : slot.key);
  }
}
