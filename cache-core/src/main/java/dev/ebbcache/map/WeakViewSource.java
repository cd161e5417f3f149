package dev.ebbcache.map;

import dev.ebbcache.internal.view.Cursor;
import dev.ebbcache.internal.view.Sighting;
import dev.ebbcache.internal.view.ViewSource;
import org.jspecify.annotations.Nullable;

/** Shows a weak map's live nodes to its views. */
final class WeakViewSource<K, V> extends ViewSource<K, V> {
  private record SeenNode<K, V>(AbstractWeakMap<K, V> map, Node node, K key, V value)
      implements Sighting<K, V> {
    @Override
    public boolean removeInPlace() {
      return map.removeSeen(node, key, value);
    }
  }

  private final AbstractWeakMap<K, V> map;

  WeakViewSource(AbstractWeakMap<K, V> map) {
    super(map, map.comparesByIdentity());
    this.map = map;
  }

  /** Always reads the value: it tells whether a node is live, and removal in place expects it. */
  @Override
  protected Cursor<K, V> cursor(boolean needsValues) {
    NodeCursor nodes = map.table.cursor();
    return () -> advance(nodes);
  }

  @SuppressWarnings("unchecked")
  private @Nullable Sighting<K, V> advance(NodeCursor nodes) {
    for (Node node = nodes.next(); node != null; node = nodes.next()) {
      K key = (K) node.key();
      if (key != null) {
        V value = map.valueOf(node, key);
        if (value != null) {
          return new SeenNode<>(map, node, key, value);
        }
      }
    }
    return null;
  }
}
