package dev.ebbcache.cache;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.flight.Claim;
import dev.ebbcache.internal.flight.Claims;
import dev.ebbcache.internal.load.LoadTarget;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Every change that is asked of a soft cache. Each takes the same steps: claim the key, hold its
 * slot, work out the new value, store it, let go. A load has claimed its key beforehand.
 */
final class Writes<K, V> implements LoadTarget<K, V> {
  /** A write's result. One whose condition failed has the same value before and after. */
  record Written<V>(boolean applied, @Nullable V before, @Nullable V after) {}

  final Claims<V> claims = new Claims<>();
  private final SlotTable<K, V> table;

  /** For each running {@link #invalidateAll()}, the keys that it must come back to. */
  private final List<Queue<Object>> clearings = new CopyOnWriteArrayList<>();

  Writes(SlotTable<K, V> table) {
    this.table = table;
  }

  /** Stores the value, or invalidates the key if it is null. Returns the value from before. */
  @Nullable V set(K key, @Nullable V value) {
    return write(key, null, value == null ? null : old -> value).before();
  }

  /** If the key's value passes, gives it what {@code change} makes of it. No change removes it. */
  Written<V> write(
      K key,
      @Nullable Predicate<@Nullable V> condition,
      @Nullable UnaryOperator<@Nullable V> change) {
    Object lookupKey = table.lookupKey(key);
    Claim<V> other = condition == null ? null : claims.of(lookupKey);
    if (condition != null && other != null && !other.isDecided()) {
      V present = table.peek(lookupKey);
      if (!condition.test(present)) {
        // Claiming the key would keep its running load from storing a value, for no change.
        return new Written<>(false, present, present);
      }
    }
    Written<V> written = claimAndApply(key, lookupKey, condition, change);
    if (written.applied() && written.after() != null) {
      table.demand.put(lookupKey.hashCode());
      table.afterWrite(key);
    } else {
      table.lane.afterWrite(); // It has added nothing, so it owes eviction nothing.
    }
    return written;
  }

  private Written<V> claimAndApply(
      K key,
      Object lookupKey,
      @Nullable Predicate<@Nullable V> condition,
      @Nullable UnaryOperator<@Nullable V> change) {
    Claim<V> claim = claims.newWrite(lookupKey);
    Slot<V> held = null;
    try {
      claims.listWrite(claim);
      held = change == null ? table.hold(lookupKey) : holdToBuildOn(lookupKey);
      V before = held == null ? null : held.get();
      if (condition != null && !condition.test(before)) {
        return new Written<>(false, before, before);
      }
      Written<V> written =
          new Written<>(true, before, change == null ? null : change.apply(before));
      apply(claim, key, held, written.after());
      return written;
    } finally {
      try {
        letGo(held);
      } finally {
        claim.abandoned = true; // In case there is no stack left for the call.
        claim.release();
        claim.notifyFollowers();
      }
    }
  }

  @Override
  public void commit(Claim<V> load, K key, @Nullable V value) {
    if (value != null) {
      table.demand.filled(load.key().hashCode());
    }
    Object refreshed = load.refreshed;
    if (load.isOvertaken() || (value == null && refreshed == null)) {
      return;
    }
    Slot<V> held = holdToBuildOn(load.key());
    try {
      if (refreshed == null || refreshed == held) {
        apply(load, key, held, value);
      }
    } finally {
      letGo(held);
    }
  }

  /**
   * Tells each running {@link #invalidateAll()} of the key. If the slot were evicted while held,
   * its walk would miss the key, and a value built on the old one would survive.
   */
  private @Nullable Slot<V> holdToBuildOn(Object lookupKey) {
    if (!clearings.isEmpty() && table.find(lookupKey) != null) {
      for (Queue<Object> busy : clearings) {
        busy.add(lookupKey);
      }
    }
    return table.hold(lookupKey);
  }

  private void apply(Claim<V> claim, K key, @Nullable Slot<V> held, @Nullable V value) {
    if (value == null) {
      table.remove(claim.key(), held, claim);
    } else {
      table.store(key, claim.key(), held, value);
    }
  }

  private void letGo(@Nullable Slot<V> held) {
    if (held != null) {
      table.books.letGo(held);
    }
  }

  /** Forgets all the keys before it waits for the listener. */
  void invalidateAll(Iterable<? extends K> keys) {
    for (K key : keys) {
      claimAndApply(key, table.lookupKey(key), null, null);
    }
    table.lane.afterWrite();
  }

  /** Forgets everything before it waits for anything: for a running function, or the listener. */
  @SuppressWarnings("CollectionUndefinedEquality") // The queues compare by identity.
  void invalidateAll() {
    Queue<Object> busy = new ConcurrentLinkedQueue<>();
    try {
      clearings.add(busy);
      // Loads first: one that leaves the list unseen has stored its value, which is then seen.
      busy.addAll(claims.overtakeAll());
      removeIdle(busy);
      table.removeExpired();
    } finally {
      clearings.remove(busy);
    }
    List<Object> computing = new ArrayList<>();
    for (Object lookupKey : busy) {
      Claim<V> other = claims.of(lookupKey);
      if (other != null && other.isWrite()) {
        computing.add(lookupKey);
      } else {
        claimAndApply(IdentityKey.keyOf(lookupKey), lookupKey, null, null);
      }
    }
    for (Object lookupKey : computing) {
      claimAndApply(IdentityKey.keyOf(lookupKey), lookupKey, null, null);
    }
    table.lane.afterWrite();
  }

  /** Removes each entry whose key is not being changed, and adds the other keys to the queue. */
  private void removeIdle(Queue<Object> busy) {
    for (Slot<V> slot : table.slots()) {
      K key = table.books.keyOf(slot);
      if (key == null) {
        table.remove(slot.key, null, slot);
        continue;
      }
      Object lookupKey = table.lookupKey(key);
      Claim<V> other = claims.of(lookupKey);
      if (other != null && other.isDecided()) {
        busy.add(lookupKey);
        continue;
      }
      claimAndApply(key, lookupKey, null, null);
      if (!slot.refersTo(null) && slot.state() == Slot.LIVE) {
        table.books.retire(slot, RemovalCause.EXPLICIT); // Its key has changed, and finds nothing.
        if (clearings.size() == 1) { // Or else another clearing may just have taken it.
          table.capacity.warnOfChangedKeys();
        }
      }
    }
  }

  @Override
  public Object lookupKey(Object key) {
    return table.lookupKey(key);
  }

  @Override
  public @Nullable V peek(Object lookupKey) {
    return table.peek(lookupKey);
  }

  @Override
  public @Nullable Slot<V> find(Object lookupKey) {
    return table.find(lookupKey);
  }

  @Override
  public void loaded(long startedAt, boolean success, int keyCount) {
    long now = System.nanoTime();
    table.counters.loaded(success, now - startedAt);
    if (keyCount > 0) {
      table.demand.loaded(startedAt, now, keyCount);
    }
  }

  @Override
  public void afterWrite(Object key) {
    table.afterWrite(key);
  }
}
