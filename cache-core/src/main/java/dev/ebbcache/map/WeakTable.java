package dev.ebbcache.map;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.RemovalListener;
import dev.ebbcache.internal.drain.Census;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.internal.drain.RemovalNotifier;
import dev.ebbcache.internal.lowmemory.LowMemory;
import java.lang.invoke.MethodHandles;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * The hash table under both maps and the interner.
 *
 * <p>Its goals, in order: reads that take no lock and allocate nothing; no user code under any
 * lock, so that nothing can hold up the drainer; few bytes an entry; fast writes.
 *
 * <p>An entry is one object, a {@link Node}, which is also the weak reference. References must not
 * be copied, and chains cannot be relinked under readers, so the table uses open addressing ({@link
 * Cells}). A resize puts the same nodes in a new array and leaves the old one untouched for the
 * readers still in it. The high bits of the hash choose one of a few {@link Segment}s, each with
 * its own array and lock.
 *
 * <p>Where keys are compared with {@code equals}, a hash has at most one cell; keys that share a
 * hash share a {@link Bucket}. That is what keeps {@code equals} out of the lock: a writer compares
 * keys first, and under the lock only checks that the cell for its hash is as it saw it. Comparing
 * by identity runs no user code, so there each key has a cell of its own.
 *
 * <p>The weak points: a resize stops that segment's writers and its draining for one pass over its
 * nodes, and keys with {@code equals} that share a hash code but have no order are searched one by
 * one.
 */
final class WeakTable extends Lookup implements Node.Home, Census {
  static {
    LowMemory.initialize(MethodHandles.lookup(), Segment.class, KeyOrder.class);
  }

  private final AtomicReferenceArray<@Nullable Segment> segments =
      new AtomicReferenceArray<>(Directory.SEGMENTS);
  private final LongAdder replaced = new LongAdder();
  private final MapLane lane;
  private final @Nullable RemovalNotifier<Object, Object> notifier;

  @SuppressWarnings("unchecked") // The table only holds what the listener's own map puts in it.
  WeakTable(boolean identity, MapLane lane, @Nullable RemovalListener<?, ?> listener) {
    super(identity);
    this.lane = lane;
    this.notifier =
        listener == null
            ? null
            : new RemovalNotifier<>(lane, (RemovalListener<Object, Object>) listener);
  }

  @Override
  public WeakTable table() {
    return this;
  }

  MapLane lane() {
    return lane;
  }

  /**
   * Adds a node, unless there is one for its key. The caller keeps the node's referent reachable
   * until this returns: a node that was drained before it was added would never leave.
   */
  boolean add(Node node, Object key) {
    Segment segment = segmentOf(node.hash);
    boolean counted = !(node.state() instanceof Reservation);
    if (comparesByIdentity()) {
      return segment.addIfKeyIsNew(node, counted, key);
    }
    while (true) {
      Occupant occupant = occupantOf(node.hash);
      if (occupant == null) {
        if (segment.addIfHashIsFree(node, counted)) {
          return true;
        }
      } else if (occupant instanceof Bucket bucket) {
        Bucket.Insertion insertion = bucket.plan(key);
        if (insertion == null) {
          return false;
        }
        if (segment.add(node, counted, bucket, insertion)) {
          return true;
        }
      } else {
        Node other = (Node) occupant;
        if (other.matches(key)) {
          return false;
        }
        if (other.key() == null) {
          collect(other);
        } else {
          segment.makeBucket(this, other);
        }
      }
    }
  }

  boolean replace(Node node, Node successor) {
    return segmentOf(node.hash).replace(node, successor);
  }

  /** Removes an entry at the user's request, if it is still in the expected state. */
  boolean remove(Node node, Object expected, Object key, Object value) {
    if (!segmentOf(node.hash).remove(node, expected, RemovalCause.EXPLICIT)) {
      return false;
    }
    report(node, key, value, RemovalCause.EXPLICIT);
    return true;
  }

  /** Removes a node that reserved an absent key, and never became an entry. */
  void withdraw(Node node, Reservation reservation) {
    segmentOf(node.hash)
        .remove(node, reservation, reservation.counted ? RemovalCause.EXPLICIT : null);
  }

  /** Removes a node whose referent is gone. Does nothing if it is not in the table. */
  void collect(Node node) {
    Segment segment = segmentOf(node.hash);
    do {
      Object value = node.state();
      // Retired already: a removal was counted, and ran out of stack before it could unlink.
      boolean leftOver = value == null && node instanceof KeyNode;
      if (segment.remove(node, value, leftOver ? null : RemovalCause.COLLECTED)) {
        if (notifier != null && !leftOver) {
          notifier.report(node.key(), value, RemovalCause.COLLECTED);
        }
        return;
      }
      // A writer that matched the key just before it died may have swapped the value meanwhile.
    } while (segment.contains(node));
  }

  /** Counts the entry that a reservation is about to become. */
  void countAdded(Node node, Reservation reservation) {
    segmentOf(node.hash).countAdded();
    reservation.counted = true;
  }

  /** Reports and counts a value that a swap has overwritten. */
  void replaced(Node node, Object key, Object value) {
    report(node, key, value, RemovalCause.REPLACED);
    countReplaced();
  }

  void countReplaced() {
    LowMemory.count(replaced, 1);
  }

  NodeCursor cursor() {
    return new NodeCursor(directory);
  }

  @Override
  public long referenceCount() {
    return size();
  }

  long size() {
    long size = 0;
    for (int i = 0; i < Directory.SEGMENTS; i++) {
      Segment segment = segments.get(i);
      if (segment != null) {
        // Departures are read first: read last, they could include arrivals that were not seen.
        long gone = segment.removedCount() + segment.collectedCount();
        size += segment.addedCount() - gone;
      }
    }
    return size;
  }

  WeakMapStats stats() {
    long added = 0;
    long removed = 0;
    long collected = 0;
    for (int i = 0; i < Directory.SEGMENTS; i++) {
      Segment segment = segments.get(i);
      if (segment != null) {
        removed += segment.removedCount();
        collected += segment.collectedCount();
        added += segment.addedCount();
      }
    }
    long overwritten = replaced.sum();
    return new WeakMapSnapshot(
        added - removed - collected,
        added + overwritten,
        removed,
        overwritten,
        collected,
        lane.failedTaskCount());
  }

  /** Reports the stored key, or the caller's equal one if that has died since it was matched. */
  void report(Node node, Object key, Object value, RemovalCause cause) {
    if (notifier != null) {
      Object stored = node.key();
      notifier.report(stored != null ? stored : key, value, cause);
    }
  }

  private Segment segmentOf(int hash) {
    int index = Directory.segmentOf(hash);
    Segment segment = segments.get(index);
    if (segment == null) {
      segments.compareAndSet(index, null, new Segment(directory, index));
      segment = requireNonNull(segments.get(index));
    }
    return segment;
  }

  record WeakMapSnapshot(
      long estimatedSize,
      long insertCount,
      long explicitCount,
      long replacedCount,
      long collectedCount,
      long failedTaskCount)
      implements WeakMapStats {

    @Override
    public long removalCount(RemovalCause cause) {
      return switch (cause) {
        case EXPLICIT -> explicitCount;
        case REPLACED -> replacedCount;
        case COLLECTED -> collectedCount;
        case EXPIRED, SIZE, PRESSURE -> 0;
      };
    }
  }
}
