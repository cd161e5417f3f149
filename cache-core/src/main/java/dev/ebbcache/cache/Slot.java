package dev.ebbcache.cache;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.law.Demand;
import dev.ebbcache.internal.protect.Protectable;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One stored value: what Caffeine maps a key to. Every write makes a new one. It takes 56 bytes,
 * and has no room for another reference.
 */
class Slot<V> extends Protectable<V> implements Reclaimable {
  static final byte LIVE = -1;

  /** A write of its key is building on it, and will say what became of it. */
  static final byte HELD = -2;

  /** Gone for good. The thread that sets this reports the removal. */
  static final byte RETIRED = -3;

  private static final VarHandle STATE = findState();

  /** The user's key, or its {@link IdentityKey.Weak}. */
  final Object key;

  /** The key's {@link Demand#level}, so that a hit needs no second hash code. */
  final byte level;

  /**
   * The cache's {@link ClearedSlots}; once the slot is among them, the next of them or null. One
   * field does both, since a second would make every slot larger.
   */
  @Nullable Object link;

  /** One of the constants, or the ordinal of the {@link RemovalCause} that met it while held. */
  private volatile byte state = LIVE;

  Slot(ClearedSlots<V> cleared, Object key, V value, int level) {
    super(value, cleared.queue());
    this.link = cleared;
    this.key = key;
    this.level = (byte) level;
  }

  final byte state() {
    return state;
  }

  final boolean advance(byte from, byte to) {
    return STATE.compareAndSet(this, from, to);
  }

  @Override
  public int weight() {
    return 1;
  }

  @Override
  public final @Nullable Object heldKey() {
    return key instanceof IdentityKey.Weak ? null : key;
  }

  @Override
  public final void unlink() {
    if (link instanceof ClearedSlots<?> cleared) {
      cleared.add(this);
    }
  }

  private static VarHandle findState() {
    try {
      return MethodHandles.lookup().findVarHandle(Slot.class, "state", byte.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Slot.state", e);
    }
  }

  /** The slot of a cache that weighs its entries, refreshes them or gives each its own lifetime. */
  static final class Detailed<V> extends Slot<V> {
    int weight;
    long storedAt;
    long lifetime;

    Detailed(ClearedSlots<V> cleared, Object key, V value, int level) {
      super(cleared, key, value, level);
    }

    @Override
    public int weight() {
      return weight;
    }
  }
}
