package dev.ebbcache.map;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The way from a key to its node in a {@link WeakTable}. It takes no lock and allocates nothing.
 *
 * <p>A lookup is three cache misses in a row: the key, the cell and the node. Those of successive
 * lookups overlap only as far as the processor has room for the loads between them, so each load
 * counts. That is why a map inherits these two fields instead of reaching them through its table.
 */
abstract class Lookup {
  /** Each segment's current array of cells. */
  final @Nullable Occupant[][] directory;

  /**
   * Mixed into hash codes, so that neither a pattern in them nor copying from another table builds
   * long runs. Random, and odd exactly if keys are compared by identity.
   */
  private final int seed;

  /** Looks into a new, empty directory. */
  Lookup(boolean identity) {
    this.directory = Directory.create();
    this.seed = (ThreadLocalRandom.current().nextInt() << 1) | (identity ? 1 : 0);
  }

  /** Finds the same nodes as {@code other}. */
  Lookup(Lookup other) {
    this.directory = other.directory;
    this.seed = other.seed;
  }

  final boolean comparesByIdentity() {
    return isIdentity(seed);
  }

  private static boolean isIdentity(int seed) {
    return (seed & 1) != 0;
  }

  final int hash(Object key) {
    requireNonNull(key, "key");
    return comparesByIdentity() ? identityHash(key, seed) : mix(key.hashCode());
  }

  /**
   * An identity hash code is random, but for the bits by which an application may have sharded its
   * keys.
   */
  private static int identityHash(Object key, int seed) {
    int hash = System.identityHashCode(key) * seed;
    return hash ^ (hash >>> 16);
  }

  /** Each step can be undone, so only equal hash codes give equal hashes. */
  private int mix(int hashCode) {
    int hash = (hashCode ^ seed) * 0x9E3779B1;
    hash ^= hash >>> 16;
    // With one round less, some seeds give runs of thousands for codes such as i << 16.
    hash *= 0x21F0AAAD;
    hash = (hash ^ (hash >>> 15)) * 0x735A2D97;
    return hash ^ (hash >>> 15);
  }

  /** Returns the node for a key, in whatever state, or null. */
  final @Nullable Node find(Object key, int hash) {
    return comparesByIdentity() ? (KeyNode) findIdentical(key, hash) : findEqual(key, hash);
  }

  /** As {@link #find}, for a plain read, which needs neither the hash nor a cast to a node. */
  final @Nullable Occupant findUncast(Object key) {
    requireNonNull(key, "key");
    int seed = this.seed;
    return isIdentity(seed)
        ? findIdentical(key, identityHash(key, seed))
        : findEqual(key, mix(key.hashCode()));
  }

  private @Nullable Occupant findIdentical(Object key, int hash) {
    return Cells.findReferent(cellsOf(hash), hash, key);
  }

  private @Nullable Node findEqual(Object key, int hash) {
    Occupant occupant = occupantOf(hash);
    if (occupant instanceof KeyNode node) {
      return node.matches(key) ? node : null;
    }
    if (occupant instanceof ValueNode node) {
      return node.matches(key) ? node : null;
    }
    return occupant == null ? null : ((Bucket) occupant).find(key);
  }

  /** Returns the node or bucket that has this hash, where keys are compared with equals. */
  final @Nullable Occupant occupantOf(int hash) {
    return Cells.find(cellsOf(hash), hash);
  }

  private @Nullable Occupant[] cellsOf(int hash) {
    return Directory.get(directory, Directory.segmentOf(hash));
  }
}
