package dev.ebbcache.map;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.Component;
import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.invoke.MethodHandles;
import java.lang.ref.Reference;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.ConcurrentMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The operations of a concurrent map, for either kind of {@link Node}.
 *
 * <p>Every write is one loop: find the node with no lock, read its state, and try to move it from
 * exactly that state to the next. A lost race starts again. A function is run only after its key's
 * state has become a {@link Reservation}, so it runs once and under no lock.
 */
abstract class AbstractWeakMap<K, V> extends Lookup implements ConcurrentMap<K, V>, Component {
  static {
    LowMemory.initialize(MethodHandles.lookup(), When.class);
  }

  /** Which keys a write applies to. */
  private enum When {
    ALWAYS,
    ABSENT,
    PRESENT
  }

  final WeakTable table;
  private final @Nullable String name;
  private final SelfReferenceCheck selfReferences;

  /**
   * Set before the first {@link Reservation} becomes a state, and read after the state. Until then
   * readers skip the type check, which reads the value's header and so can be a cache miss.
   */
  private volatile boolean everReserved;

  AbstractWeakMap(WeakTable table, @Nullable String name, boolean searchForSelfReferences) {
    super(table);
    this.selfReferences = new SelfReferenceCheck(table.lane(), searchForSelfReferences);
    this.table = table;
    this.name = name;
  }

  abstract Node newNode(int hash, K key, Object state);

  /** Returns the value to show for a node that was found under {@code key}, or null. */
  abstract @Nullable V valueOf(Node node, Object key);

  /** Runs after a value was stored, outside all locks. */
  abstract void afterStore(K key, V value, boolean newKey);

  @Override
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  /**
   * Returns this map's counts, which are always kept. Takes no lock.
   *
   * @return an immutable snapshot
   */
  public WeakMapStats stats() {
    return table.stats();
  }

  /**
   * Returns the number of entries, including dead ones that await the drainer.
   *
   * @return the number of entries, never negative and at most {@link Integer#MAX_VALUE}
   */
  @Override
  public int size() {
    return (int) Math.min(table.size(), Integer.MAX_VALUE);
  }

  @Override
  public boolean isEmpty() {
    return table.size() == 0;
  }

  @Override
  public boolean containsKey(Object key) {
    return get(key) != null;
  }

  @Override
  public boolean containsValue(Object value) {
    requireNonNull(value, "value");
    for (V candidate : values()) {
      if (same(value, candidate)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public @Nullable V put(K key, V value) {
    return store(key, value, When.ALWAYS, null);
  }

  /** For a caller that has checked the value and hashed the key, which can be costly. */
  final @Nullable V put(K key, int hash, V value) {
    return store(key, hash, value, When.ALWAYS, null);
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    return store(key, value, When.ABSENT, null);
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries) {
    entries.forEach(this::put);
  }

  @Override
  public @Nullable V replace(K key, V value) {
    return store(key, value, When.PRESENT, null);
  }

  @Override
  public boolean replace(K key, V oldValue, V newValue) {
    return store(key, newValue, When.PRESENT, requireNonNull(oldValue, "oldValue")) != null;
  }

  @Override
  public void replaceAll(BiFunction<? super K, ? super V, ? extends V> function) {
    requireNonNull(function, "function");
    for (K key : keySet()) {
      computeIfPresent(key, (k, value) -> requireNonNull(function.apply(k, value), "value"));
    }
  }

  @Override
  public @Nullable V remove(Object key) {
    return delete(key, null);
  }

  @Override
  public boolean remove(Object key, @Nullable Object value) {
    requireNonNull(key, "key");
    return value != null && delete(key, value) != null;
  }

  /**
   * Removes every entry, without waiting for the removal listener to hear of them.
   *
   * <p>A function that is computing a value for an absent key is not waited for. Its caller gets
   * the value, but the map does not keep it, and the listener hears of it as removed. A function
   * that is computing from a present value is waited for, once all other entries are gone, and then
   * its result is removed.
   */
  @Override
  public void clear() {
    NodeCursor nodes = table.cursor();
    for (Node node = nodes.next(); node != null; node = nodes.next()) {
      forgetAtOnce(node);
    }
    // Keys that are being written go last, so that waiting for one keeps no other in the map.
    nodes = table.cursor();
    for (Node node = nodes.next(); node != null; node = nodes.next()) {
      Object key = node.key();
      if (!forgetAtOnce(node) && key != null) {
        takeOut(key, null);
      }
    }
    table.lane().afterWrite();
  }

  /** Returns false if a writer is in the way. */
  private boolean forgetAtOnce(Node node) {
    Object key = node.key();
    Object state = node.state();
    if (key == null || state == null) {
      table.collect(node);
      return true;
    }
    if (state instanceof Reservation reservation) {
      reservation.releaseIfEnded(node);
      return reservation.discardResult();
    }
    return table.remove(node, state, key, state);
  }

  @Override
  public @Nullable V computeIfAbsent(K key, Function<? super K, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    V value = get(key);
    return value != null ? value : remap(key, When.ABSENT, null, (k, absent) -> function.apply(k));
  }

  @Override
  public @Nullable V computeIfPresent(
      K key, BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
    return remap(key, When.PRESENT, null, requireNonNull(function, "function"));
  }

  @Override
  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    return remap(key, When.ALWAYS, null, requireNonNull(function, "function"));
  }

  @Override
  public @Nullable V merge(
      K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> function) {
    requireNonNull(value, "value");
    requireNonNull(function, "function");
    return remap(key, When.ALWAYS, value, (k, old) -> function.apply(old, value));
  }

  @Override
  public Set<K> keySet() {
    return new WeakViewSource<>(this).keySet();
  }

  @Override
  public Collection<V> values() {
    return new WeakViewSource<>(this).values();
  }

  @Override
  public Set<Entry<K, V>> entrySet() {
    return new WeakViewSource<>(this).entrySet();
  }

  @Override
  public boolean equals(@Nullable Object object) {
    return object == this
        || (object instanceof Map<?, ?> other && entrySet().equals(other.entrySet()));
  }

  @Override
  public int hashCode() {
    return entrySet().hashCode();
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(", ", "{", "}");
    entrySet().forEach(entry -> text.add(entry.toString()));
    return text.toString();
  }

  /** Removes a node that a walk came across. Works even if its key's hash code has changed. */
  final boolean removeSeen(Node node, Object key, Object value) {
    if (!table.remove(node, value, key, value)) {
      return false;
    }
    table.lane().afterWrite();
    return true;
  }

  /** To be called before a {@link Reservation} becomes a node's state. */
  final void expectReservations() {
    if (!everReserved) {
      everReserved = true;
    }
  }

  /** Whether a state that has just been read is a {@link Reservation}. */
  final boolean isReservation(Object state) {
    return everReserved && state instanceof Reservation;
  }

  final @Nullable V visibleValue(Node node) {
    return visibleIn(node.state());
  }

  /** Returns the value that a reader sees in a state that it has just read. */
  @SuppressWarnings("unchecked")
  final @Nullable V visibleIn(@Nullable Object state) {
    return (V) (everReserved ? Reservation.visible(state) : state);
  }

  private @Nullable V store(K key, V value, When when, @Nullable V expected) {
    requireNonNull(value, "value");
    return store(key, hash(key), value, when, expected);
  }

  /** Returns the value that was there, or null if there was none or it was not the expected. */
  private @Nullable V store(K key, int hash, V value, When when, @Nullable V expected) {
    while (true) {
      Node node = find(key, hash);
      if (node == null) {
        if (when == When.PRESENT || add(hash, key, value)) {
          return null;
        }
        continue;
      }
      V old = when == When.ABSENT ? presentValue(node) : settledValue(node);
      if (old == null) {
        continue;
      }
      if (when == When.ABSENT) {
        return old;
      }
      if (expected != null && !same(expected, old)) {
        return null;
      }
      Node successor = node.successor(value);
      if (node.swap(old, successor, value)) {
        stored(successor, key, value, old);
        return old;
      }
    }
  }

  private @Nullable V delete(Object key, @Nullable Object expected) {
    V old = takeOut(key, expected);
    if (old != null) {
      table.lane().afterWrite();
    }
    return old;
  }

  /** Removes the key's entry. The caller tells the lane of the write, which may slow it down. */
  private @Nullable V takeOut(Object key, @Nullable Object expected) {
    int hash = hash(key);
    for (Node node = find(key, hash); node != null; node = find(key, hash)) {
      V old = settledValue(node);
      if (old != null) {
        if (expected != null && !same(expected, old)) {
          return null;
        }
        if (table.remove(node, old, key, old)) {
          return old;
        }
      }
    }
    return null;
  }

  /** Stores what the function returns, or {@code initial} if that is given and the key absent. */
  private @Nullable V remap(
      K key,
      When when,
      @Nullable V initial,
      BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
    int hash = hash(key);
    while (true) {
      Node node = find(key, hash);
      if (node != null) {
        V old = when == When.ABSENT ? presentValue(node) : settledValue(node);
        if (old != null && when == When.ABSENT) {
          return old;
        }
        Object storedKey = node.key();
        if (old != null && storedKey != null) {
          Reservation reservation = new Reservation(this, storedKey, node, old);
          Node reserved = node.successor(reservation);
          if (node.swap(old, reserved, reservation)) {
            return apply(function, key, old, reserved, reservation);
          }
        }
      } else if (when == When.PRESENT) {
        return null;
      } else if (initial != null) {
        if (add(hash, key, initial)) {
          return initial;
        }
      } else {
        Reservation reservation = new Reservation(this, key);
        Node reserved = newNode(hash, key, reservation);
        if (table.add(reserved, key)) {
          return apply(function, key, null, reserved, reservation);
        }
      }
    }
  }

  /** Runs the function on a reserved key, and ends the reservation whatever happens. */
  private @Nullable V apply(
      BiFunction<? super K, ? super V, ? extends @Nullable V> function,
      K key,
      @Nullable V old,
      Node reserved,
      Reservation reservation) {
    Node successor = reserved;
    V value;
    boolean committed = false;
    boolean discarded = false;
    try {
      value = function.apply(key, old);
      if (value != null) {
        successor = reserved.successor(value);
        if (old == null) {
          table.countAdded(reserved, reservation);
          discarded = !reservation.keepResult();
        }
        committed = !discarded && reserved.swap(reservation, successor, value);
      } else if (old != null) {
        committed = table.remove(reserved, reservation, key, old);
      }
    } finally {
      reservation.ended = true;
      if (committed) {
        reservation.finish();
      } else {
        reservation.rollBack(reserved);
      }
      // The reservation is what keeps the stored key alive until the entry has its value.
      Reference.reachabilityFence(reservation);
    }
    if (value != null && discarded) {
      table.report(reserved, key, value, RemovalCause.EXPLICIT);
      table.lane().afterWrite();
    } else if (value != null) {
      stored(successor, key, value, old);
    } else if (old != null) {
      table.lane().afterWrite();
    }
    return value;
  }

  final boolean add(int hash, K key, V value) {
    Node node = newNode(hash, key, value);
    if (!table.add(node, key)) {
      return false;
    }
    stored(node, key, value, null);
    return true;
  }

  private void stored(Node node, K key, V value, @Nullable V old) {
    try {
      if (old != null && old != value) {
        table.replaced(node, key, old);
      }
      selfReferences.inspect(node, value);
      afterStore(key, value, old == null);
    } finally {
      // Had the referent died before its node was in the table, the drainer would have missed it.
      Reference.reachabilityFence(key);
      Reference.reachabilityFence(value);
    }
  }

  /** Like {@link #settledValue}, but does not wait for a key that has a value to show. */
  private @Nullable V presentValue(Node node) {
    V value = visibleValue(node);
    return value != null ? value : settledValue(node);
  }

  /** Returns the node's value; or gets the node out of the way and returns null, to look again. */
  @SuppressWarnings("unchecked")
  private @Nullable V settledValue(Node node) {
    Object state = node.state();
    if (state == null) {
      table.collect(node);
    } else if (isReservation(state)) {
      ((Reservation) state).awaitRelease(node);
      return null;
    }
    return (V) state;
  }

  private static boolean same(Object expected, Object value) {
    return expected == value || expected.equals(value);
  }
}
