package dev.ebbcache.map;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.Component;
import dev.ebbcache.RemovalListener;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.internal.option.Options;
import java.util.Collections;
import java.util.Set;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * A concurrent map that holds its keys weakly and its values strongly. An entry lives exactly as
 * long as the key instance that created it; then a {@link Drainer} removes it, whether or not the
 * map is in use. A map needs no closing.
 *
 * <pre>{@code
 * WeakKeyMap<Socket, Stats> stats = WeakKeyMap.identityKeys().name("sockets").build();
 * stats.computeIfAbsent(socket, s -> new Stats()).record(bytes);
 * }</pre>
 *
 * <p><b>A value that reaches its own key keeps it alive</b>, and the entry never leaves. See {@link
 * Builder#detectSelfReferences()}.
 *
 * <p>Keys are compared as chosen by {@link #identityKeys()} or {@link #equalKeys()}, values always
 * with {@code equals}. Nulls are treated as in {@link java.util.concurrent.ConcurrentHashMap}: a
 * null key or value is refused with {@link NullPointerException}, also by {@code get} and {@code
 * containsValue}, but {@code remove(key, null)} and a view's {@code containsAll} return false.
 *
 * <p>Any thread may call any method. Reads take no lock and allocate nothing; {@code
 * computeIfAbsent} and {@code putIfAbsent} on a present key are reads. Storing a value
 * <i>happens-before</i> any read that returns it.
 *
 * <p>{@code compute}, {@code merge} and their kin are atomic. They run the function at most once,
 * on the calling thread, under no lock that another key needs. Meanwhile readers see the value from
 * before, and writers of that key wait, even if interrupted. A function may use other keys. One
 * that writes its own key, or would wait for itself through other threads' functions, gets {@link
 * IllegalStateException}.
 *
 * <p>Iterators are weakly consistent and never yield a dead key. {@code size} and {@code isEmpty}
 * may count dead entries that await the drainer.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public final class WeakKeyMap<K, V> extends AbstractWeakMap<K, V>
    implements ConcurrentMap<K, V>, Component {

  /** Whether neither a listener nor the search for self-references must hear of an overwrite. */
  private final boolean unobserved;

  private WeakKeyMap(Builder<? super K, ? super V> builder, MapLane lane) {
    super(
        new WeakTable(builder.identity, lane, builder.listener),
        builder.name,
        builder.detectSelfReferences);
    this.unobserved = builder.listener == null && !builder.detectSelfReferences;
  }

  /**
   * Starts a map that compares keys with {@code ==}, and never calls their {@code hashCode} or
   * {@code equals}. It is the choice for attaching data to objects. Like {@link
   * java.util.IdentityHashMap}, it departs in this from the contract of {@code Map}.
   *
   * @return a new builder
   */
  public static Builder<Object, Object> identityKeys() {
    return new Builder<>(true);
  }

  /**
   * Starts a map that compares keys with {@code equals}, as {@link java.util.WeakHashMap} does. An
   * entry dies with the instance that created it, even while an equal one is in use: see {@link
   * #storedKey}.
   *
   * @return a new builder
   */
  public static Builder<Object, Object> equalKeys() {
    return new Builder<>(false);
  }

  @Override
  public @Nullable V get(Object key) {
    Occupant node = findUncast(key);
    return node == null ? null : visibleIn(node.strong);
  }

  @Override
  @SuppressWarnings("unchecked")
  public @Nullable V put(K key, V value) {
    requireNonNull(value, "value");
    int hash = hash(key);
    if (!unobserved) {
      return put(key, hash, value);
    }
    KeyNode node = (KeyNode) find(key, hash);
    if (node == null) {
      if (add(hash, key, value)) {
        return null;
      }
    } else if (!node.hasKey(value)) {
      // The commonest overwrite, in so few instructions that the reads around it still overlap.
      Object old = node.state();
      if (old != null && !isReservation(old) && node.swap(old, node, value)) {
        if (old != value) {
          table.countReplaced();
        }
        table.lane().afterWrite();
        return (V) old;
      }
    }
    return put(key, hash, value);
  }

  /**
   * Returns the instance whose life decides that of the entry for {@code key}. Hold it to keep the
   * entry in the map. This is a read.
   *
   * @param key the key to look for
   * @return the instance that created the entry, or null if there is no entry
   * @throws NullPointerException if {@code key} is null
   */
  @SuppressWarnings("unchecked")
  public @Nullable K storedKey(K key) {
    Node node = find(key, hash(key));
    return node == null || visibleValue(node) == null ? null : (K) node.key();
  }

  @Override
  Node newNode(int hash, K key, Object state) {
    return new KeyNode(table, hash, key, state);
  }

  @Override
  @Nullable V valueOf(Node node, Object key) {
    return visibleValue(node);
  }

  @Override
  void afterStore(K key, V value, boolean newKey) {
    if (newKey) {
      table.lane().referenceCreated(key, table);
    } else {
      table.lane().afterWrite();
    }
  }

  /**
   * Builds a {@link WeakKeyMap} or a weak set. A builder is for one thread, and can be used again.
   * If an option is set twice, the last call wins.
   *
   * @param <K> the most general type of key that the map may have
   * @param <V> the most general type of value that the map may have
   */
  public static final class Builder<K, V> {
    private final boolean identity;
    private @Nullable String name;
    private Drainer drainer = Drainer.shared();
    private @Nullable RemovalListener<?, ?> listener;
    private boolean detectSelfReferences;

    private Builder(boolean identity) {
      this.identity = identity;
    }

    /**
     * Names the map in log lines and meters. By default it has no name, and so no meters.
     *
     * @param name any text that is not blank
     * @return this builder
     * @throws NullPointerException if {@code name} is null
     * @throws IllegalArgumentException if {@code name} is blank
     */
    public Builder<K, V> name(String name) {
      this.name = Options.name(name);
      return this;
    }

    /**
     * Chooses the drainer whose threads remove dead entries. The default is {@link
     * Drainer#shared()}.
     *
     * @param drainer a drainer that is still open when the map is built
     * @return this builder
     * @throws NullPointerException if {@code drainer} is null
     */
    public Builder<K, V> drainer(Drainer drainer) {
      this.drainer = Options.notNull("drainer", drainer);
      return this;
    }

    /**
     * Sets a listener that hears of each value that is removed, replaced or collected, once, on one
     * of the drainer's workers, or on a writer once the drainer is closed. For a collected entry
     * the key is null. By default there is none.
     *
     * @param <K1> the type of the keys
     * @param <V1> the type of the values
     * @param listener the listener; what it throws is logged and counted
     * @return this builder, for maps whose entries the listener accepts
     * @throws NullPointerException if {@code listener} is null
     */
    @SuppressWarnings("unchecked")
    public <K1 extends K, V1 extends V> Builder<K1, V1> removalListener(
        RemovalListener<? super K1, ? super V1> listener) {
      this.listener = Options.notNull("removalListener", listener);
      return (Builder<K1, V1>) this;
    }

    /**
     * Searches each value that is stored for a strong path to its own key, and logs a warning with
     * the path. It is off by default, when only a value that <i>is</i> its key is reported.
     *
     * <p>The search runs on the writing thread and follows up to 1,000 references, so it suits
     * tests and leak hunts. It reads fields, arrays and the JDK's common collections, and skips
     * fields that the module system hides. Each distinct path is logged once, up to 16 for a map.
     *
     * @return this builder
     */
    public Builder<K, V> detectSelfReferences() {
      this.detectSelfReferences = true;
      return this;
    }

    /**
     * Builds an empty map.
     *
     * @param <K1> the type of the keys
     * @param <V1> the type of the values
     * @return the new map
     * @throws IllegalStateException if the drainer is closed
     */
    public <K1 extends K, V1 extends V> WeakKeyMap<K1, V1> build() {
      return build("map");
    }

    /**
     * Builds an empty concurrent set that holds its elements weakly. It behaves as the keys of a
     * map do, and the drainer's observers see it as a {@link WeakKeyMap}.
     *
     * @param <E> the type of the elements
     * @return the new set
     * @throws IllegalStateException if the drainer is closed, or if {@link #removalListener} or
     *     {@link #detectSelfReferences} was set, since a set has no values
     */
    public <E extends K> Set<E> buildSet() {
      if (listener != null) {
        throw Options.conflict(
            "buildSet", "removalListener", "a collected element leaves nothing to report");
      }
      if (detectSelfReferences) {
        throw Options.conflict("buildSet", "detectSelfReferences", "a set has no values");
      }
      WeakKeyMap<E, V> map = build("set");
      @SuppressWarnings("unchecked") // Only the listener, which is absent, could narrow V.
      WeakKeyMap<E, Boolean> elements = (WeakKeyMap<E, Boolean>) map;
      return Collections.newSetFromMap(elements);
    }

    private <K1 extends K, V1 extends V> WeakKeyMap<K1, V1> build(String kind) {
      MapLane lane = MapLane.open(drainer, kind, name);
      WeakKeyMap<K1, V1> map = new WeakKeyMap<>(this, lane);
      lane.publish(map);
      return map;
    }
  }
}
