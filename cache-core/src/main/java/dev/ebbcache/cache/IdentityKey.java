package dev.ebbcache.cache;

import dev.ebbcache.internal.drain.Reclaimable;
import dev.ebbcache.internal.drain.Task;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.ref.WeakReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Stands for a key that is compared with {@code ==}, in lookups, locks and loads. It equals the
 * {@link Weak} under which the key is stored. Caffeine's own weak keys would be drained only while
 * the cache is in use.
 */
final class IdentityKey {
  private final Object key;

  IdentityKey(Object key) {
    this.key = key;
  }

  /** Returns the user's key for a lookup key, which may be that key itself. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  static <K> K keyOf(Object lookupKey) {
    return (K) (lookupKey instanceof IdentityKey identity ? identity.key : lookupKey);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Weak weak
        ? weak.refersTo(key)
        : other instanceof IdentityKey that && that.key == key;
  }

  @Override
  public int hashCode() {
    return System.identityHashCode(key);
  }

  @Override
  public String toString() {
    return key.toString();
  }

  /** A stored key. Once cleared it equals only itself, and removes its entry. */
  static final class Weak extends WeakReference<Object> implements Reclaimable, Task {
    private static final Consumer<Weak> REMOVE = Weak::remove;

    private final SlotTable<?, ?> table;
    private final int hash;
    private @Nullable Task nextTask;

    Weak(SlotTable<?, ?> table, Object key) {
      super(key, table.housekeeping.queue());
      this.table = table;
      this.hash = System.identityHashCode(key);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      if (other instanceof Weak that && that != this) {
        Object key = that.get();
        return key != null && refersTo(key);
      }
      return other == this || (other instanceof IdentityKey lookupKey && refersTo(lookupKey.key));
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public void unlink() {
      table.housekeeping.submit(this);
    }

    @Override
    public void run() {
      if (!LowMemory.attemptOrRest(REMOVE, this)) {
        unlink();
      }
    }

    private void remove() {
      table.remove(this, null, this);
    }

    @Override
    public @Nullable Task next() {
      return nextTask;
    }

    @Override
    public void setNext(@Nullable Task next) {
      nextTask = next;
    }
  }
}
