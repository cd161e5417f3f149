package dev.ebbcache.internal.flight;

import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Orders the loads and the writes of a cache's keys. A key has at most one listed {@link Claim},
 * and only that one may store to the key.
 *
 * <ul>
 *   <li>A load that meets a load joins it.
 *   <li>A write that meets a load overtakes it, without waiting.
 *   <li>Either waits for a write, or for a load that is storing its value, and looks again.
 * </ul>
 *
 * <p>A load lists itself before it looks at the table. So it either sees a write or is overtaken by
 * it. No other key ever needs a claim, so the user's code may run under it, and one that nobody
 * meets costs an object, an insertion and a removal.
 *
 * <p>Making a claim and listing it are two steps, since the list can run out of memory after it has
 * inserted: the caller lists inside the {@code try} that ends the claim.
 */
public final class Claims<V> {
  static {
    LowMemory.initialize(MethodHandles.lookup(), Claim.class, WaitGraph.class);
  }

  private final ConcurrentHashMap<Object, Claim<V>> listed = new ConcurrentHashMap<>();
  private final Set<Claim<V>> watched = ConcurrentHashMap.newKeySet();

  /** The key is compared with {@code equals}, and its {@code toString} names it in a cycle. */
  public Claim<V> newLoad(Object key) {
    return new Claim<>(this, key, /* write= */ false);
  }

  public Claim<V> newWrite(Object key) {
    return new Claim<>(this, key, /* write= */ true);
  }

  /** Lists the claim and returns null, or returns the claim that its key has already. */
  public @Nullable Claim<V> list(Claim<V> claim) {
    Claim<V> other = listed.putIfAbsent(claim.key(), claim);
    while (other != null && other.isOver()) {
      other.release();
      other = listed.putIfAbsent(claim.key(), claim);
    }
    return other;
  }

  /** Lists a write's claim, whatever its key has now. */
  public void listWrite(Claim<V> write) {
    for (Claim<V> other = list(write); other != null; other = list(write)) {
      if (!other.overtake()) {
        other.join();
      }
    }
  }

  public @Nullable Claim<V> of(Object key) {
    return listed.get(key);
  }

  /** Overtakes every load, and returns the keys that other threads are changing now. */
  public List<Object> overtakeAll() {
    List<Object> changing = new ArrayList<>();
    for (Claim<V> claim : listed.values()) {
      if (!claim.overtake() && claim.owner() != Thread.currentThread()) {
        changing.add(claim.key());
      }
    }
    return changing;
  }

  /** Keeps a claim among the {@link #watched} until it has ended and told its followers. */
  public void watch(Claim<V> claim) {
    claim.watched = true;
    watched.add(claim);
    if (claim.isFinished() && !claim.hasFollowers()) {
      watched.remove(claim); // The thread that ended it may have looked too early.
    }
  }

  /** The claims, listed or not, that a timer looks after. Removal writes through. */
  public Set<Claim<V>> watched() {
    return watched;
  }

  public boolean isEmpty() {
    return listed.isEmpty();
  }

  void unlist(Claim<V> claim) {
    listed.remove(claim.key(), claim);
  }

  List<Claim<V>> loadsInside(Claim<V> outer) {
    Thread thread = outer.owner();
    return listed.values().stream()
        .filter(load -> load.owner() == thread && !load.isWrite())
        .filter(load -> load.startedAt - outer.startedAt > 0)
        .sorted(Comparator.comparingLong(load -> load.startedAt - outer.startedAt))
        .toList();
  }
}
