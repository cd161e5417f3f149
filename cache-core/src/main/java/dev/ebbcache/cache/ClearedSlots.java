package dev.ebbcache.cache;

import dev.ebbcache.internal.drain.LinkedTask;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.ref.ReferenceQueue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The slots whose values the collector has taken, on their way out of the table. Removal calls the
 * key's {@code hashCode}, which the queue's reader must not, so the housekeeper does it. The slots
 * are their own links, since a mass clearing happens when the heap is full.
 */
final class ClearedSlots<V> extends LinkedTask {
  /** With more than this waiting, writers help, so that they cannot outrun the housekeeper. */
  private static final int BACKLOG = 4_096;

  private final SlotTable<?, V> table;
  private final Consumer<Slot<V>> remove;
  private @Nullable Slot<V> first;
  private volatile int count;
  private boolean submitted;

  ClearedSlots(SlotTable<?, V> table) {
    this.table = table;
    this.remove = table::removeCleared;
  }

  ReferenceQueue<Object> queue() {
    return table.housekeeping.queue();
  }

  @SuppressWarnings("unchecked") // Only this table's slots link here.
  void add(Slot<?> slot) {
    synchronized (this) {
      if (slot.link != this) {
        return;
      }
      slot.link = first;
      first = (Slot<V>) slot;
      count++;
      if (submitted) {
        return;
      }
      submitted = true;
    }
    table.housekeeping.submit(this);
  }

  @Override
  public void run() {
    synchronized (this) {
      submitted = false;
    }
    while (removeOne()) {}
  }

  void helpIfBehind() {
    if (count > BACKLOG && removeOne()) {
      removeOne();
    }
  }

  /** Returns whether to go on. */
  private boolean removeOne() {
    Slot<V> slot = take();
    if (slot == null) {
      return false;
    }
    try {
      if (!LowMemory.attemptOrRest(remove, slot)) {
        add(slot);
        return false;
      }
    } catch (RuntimeException | Error e) {
      table.housekeeping.reportFailure("Removing a collected entry", e);
    }
    return true;
  }

  @SuppressWarnings("unchecked")
  private synchronized @Nullable Slot<V> take() {
    Slot<V> slot = first;
    if (slot != null) {
      first = (Slot<V>) slot.link;
      slot.link = this;
      count--;
    }
    return slot;
  }
}
