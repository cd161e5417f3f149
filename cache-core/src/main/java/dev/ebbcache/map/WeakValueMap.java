package dev.ebbcache.map;

import dev.ebbcache.Component;
import dev.ebbcache.RemovalListener;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.internal.option.Options;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * A concurrent map that holds its values weakly and its keys strongly. An entry lives as long as
 * something else holds its value; then a {@link Drainer} removes it, whether or not the map is in
 * use. A map needs no closing.
 *
 * <pre>{@code
 * WeakValueMap<Id, Lock> locks = WeakValueMap.builder().build();
 * Lock lock = locks.computeIfAbsent(id, k -> new ReentrantLock());
 * }</pre>
 *
 * <p><b>A key that reaches its own value keeps it alive</b>, and the entry never leaves. The caller
 * of a compute method always gets the value that its function returned.
 *
 * <p>Keys and values are compared with {@code equals}. Nulls, threads, functions, iterators and
 * sizes follow the rules of {@link WeakKeyMap}. A read that races an overwrite sees the old value
 * or the new, never a miss.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public final class WeakValueMap<K, V> extends AbstractWeakMap<K, V>
    implements ConcurrentMap<K, V>, Component {

  private WeakValueMap(WeakTable table, @Nullable String name) {
    super(table, name, /* searchForSelfReferences= */ false);
  }

  /**
   * Starts a map.
   *
   * @return a new builder
   */
  public static Builder<Object, Object> builder() {
    return new Builder<>();
  }

  @Override
  public @Nullable V get(Object key) {
    int hash = hash(key);
    Node node = find(key, hash);
    while (node != null) {
      V value = visibleValue(node);
      if (value != null) {
        return value;
      }
      // The node may have been overwritten since it was found, and only its old value collected.
      Node current = find(key, hash);
      node = current == node ? null : current;
    }
    return null;
  }

  @Override
  Node newNode(int hash, K key, Object state) {
    return ValueNode.of(table, hash, key, state);
  }

  @Override
  @Nullable V valueOf(Node node, Object key) {
    V value = visibleValue(node);
    return value != null ? value : get(key);
  }

  @Override
  void afterStore(K key, V value, boolean newKey) {
    table.lane().referenceCreated(value, table);
  }

  /**
   * Builds a {@link WeakValueMap}. A builder is for one thread, and can be used again. If an option
   * is set twice, the last call wins.
   *
   * @param <K> the most general type of key that the map may have
   * @param <V> the most general type of value that the map may have
   */
  public static final class Builder<K, V> {
    private @Nullable String name;
    private Drainer drainer = Drainer.shared();
    private @Nullable RemovalListener<?, ?> listener;

    private Builder() {}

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
     * the value is null. By default there is none.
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
     * Builds an empty map.
     *
     * @param <K1> the type of the keys
     * @param <V1> the type of the values
     * @return the new map
     * @throws IllegalStateException if the drainer is closed
     */
    public <K1 extends K, V1 extends V> WeakValueMap<K1, V1> build() {
      MapLane lane = MapLane.open(drainer, "map", name);
      WeakValueMap<K1, V1> map =
          new WeakValueMap<>(new WeakTable(/* identity= */ false, lane, listener), name);
      lane.publish(map);
      return map;
    }
  }
}
