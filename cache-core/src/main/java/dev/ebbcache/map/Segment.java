package dev.ebbcache.map;

import static java.util.Objects.requireNonNull;

import dev.ebbcache.RemovalCause;
import dev.ebbcache.internal.lowmemory.LowMemory;
import dev.ebbcache.internal.lowmemory.StackRoom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The lock and the counts of one part of a table, and every change to that part's structure.
 *
 * <p>Nothing here calls a key or a value, so the monitor is only held briefly and the drainer may
 * wait for it. Each method allocates before it changes anything. Recursive compute functions
 * overflow the stack in here, so no call comes between a change to a cell and its count. A change
 * to a bucket takes several calls, and so makes sure of the room first.
 */
final class Segment {
  private static final int MINIMUM_CAPACITY = 8;

  /**
   * Large arrays are this many cells short of a power of two, to leave room for their header. G1
   * gives a large array whole regions, so a few bytes over a power of two can double its cost.
   */
  private static final int HEADER_CELLS = 8;

  private static final int LARGE_CAPACITY = 1024;

  private static final Consumer<Segment> SHRINK = Segment::shrink;

  private final @Nullable Occupant[][] directory;
  private final int index;

  private int occupied;
  private int tombstones;
  private int shrinkBelow;

  // Written under the lock. An entry is counted before it shows, so no total is ever too low.
  private volatile long added;
  private volatile long removed;
  private volatile long collected;

  Segment(@Nullable Occupant[][] directory, int index) {
    this.directory = directory;
    this.index = index;
  }

  long addedCount() {
    return added;
  }

  long removedCount() {
    return removed;
  }

  long collectedCount() {
    return collected;
  }

  /** Adds a node, unless its hash is taken. A reservation is not {@code counted} until filled. */
  synchronized boolean addIfHashIsFree(Node node, boolean counted) {
    boolean free = Cells.find(cells(), node.hash) == null;
    if (free) {
      insert(node, counted);
    }
    return free;
  }

  /** Adds a node, unless there is one for this very key. */
  synchronized boolean addIfKeyIsNew(Node node, boolean counted, Object key) {
    boolean isNew = Cells.findReferent(cells(), node.hash, key) == null;
    if (isNew) {
      insert(node, counted);
    }
    return isNew;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Its callers hold the lock.
  private void insert(Node node, boolean counted) {
    @Nullable Occupant[] cells = cells();
    // At most five eighths full: runs stay short, and cells cost 6.4 to 12.8 bytes an entry.
    if (occupied + tombstones >= cells.length / 8 * 5) {
      cells = resize(cells, occupied + 1);
    }
    int vacancy = Cells.vacancy(cells, node.hash);
    boolean reused = cells[vacancy] != null;
    int count = counted ? 1 : 0;
    added += count;
    boolean stored = false;
    try {
      Cells.set(cells, vacancy, node);
      stored = true;
    } finally {
      if (!stored) {
        added -= count;
      }
    }
    occupied++;
    if (reused) {
      tombstones--;
    }
  }

  /** Adds a node to a bucket, unless the bucket has changed in a way that matters. */
  synchronized boolean add(Node node, boolean counted, Bucket bucket, Bucket.Insertion insertion) {
    if (Cells.indexOf(cells(), bucket) < 0 || !bucket.isCurrent(insertion)) {
      return false;
    }
    StackRoom.requireAmple(); // a reservation may have to be taken out again
    if (counted) {
      countAdded();
    }
    bucket.insert(insertion, node);
    return true;
  }

  synchronized boolean contains(Node node) {
    return node.home instanceof Bucket.Link || Cells.indexOf(cells(), node) >= 0;
  }

  synchronized void countAdded() {
    added++;
  }

  /** Puts a node in a bucket of its own, if it still has a cell to itself. */
  synchronized void makeBucket(WeakTable table, Node node) {
    @Nullable Occupant[] cells = cells();
    int at = Cells.indexOf(cells, node);
    if (at >= 0) {
      try {
        Cells.set(cells, at, new Bucket(table, node));
      } finally {
        if (cells[at] == node) {
          node.home = table;
        }
      }
    }
  }

  /** Puts {@code successor} in the place of {@code node}, if that is still in the table. */
  synchronized boolean replace(Node node, Node successor) {
    if (node.home instanceof Bucket.Link link) {
      link.hold(successor);
      node.home = link.table();
      return true;
    }
    @Nullable Occupant[] cells = cells();
    int at = Cells.indexOf(cells, node);
    if (at >= 0) {
      Cells.set(cells, at, successor);
    }
    return at >= 0;
  }

  /**
   * Removes a node if it is still in the table and in the expected state. The cause is null if
   * there is nothing to count, as for a reservation that was never filled.
   */
  synchronized boolean remove(Node node, @Nullable Object expected, @Nullable RemovalCause cause) {
    @Nullable Occupant[] cells = cells();
    int at = Cells.indexOf(cells, node);
    if (node.home instanceof Bucket.Link) {
      StackRoom.requireLittle();
    } else if (at < 0) {
      return false;
    }
    if (!node.retire(expected)) {
      return false;
    }
    // A weak key's entry ends when it is retired, even if unlinking it takes a second attempt.
    boolean ended = node instanceof KeyNode;
    try {
      if (node.home instanceof Bucket.Link link) {
        removeFromBucket(cells, link);
      } else {
        vacate(cells, at);
      }
      ended = true;
    } finally {
      if (ended && cause == RemovalCause.COLLECTED) {
        collected++;
      } else if (ended && cause != null) {
        removed++;
      }
    }
    if (occupied < shrinkBelow) {
      shrinkBelow = occupied / 2; // If it fails, which costs full collections, the next try waits.
      LowMemory.attempt(SHRINK, this);
    }
    return true;
  }

  private void removeFromBucket(@Nullable Occupant[] cells, Bucket.Link link) {
    Bucket bucket = (Bucket) requireNonNull(Cells.find(cells, link.node().hash));
    bucket.remove(link);
    if (bucket.size() > 1) {
      return;
    }
    // The bucket is left as it is, for readers inside it.
    int at = Cells.indexOf(cells, bucket);
    Bucket.Link last = bucket.first();
    if (last == null) {
      vacate(cells, at);
    } else {
      last.node().home = last.table();
      Cells.set(cells, at, last.node());
    }
  }

  private void vacate(@Nullable Occupant[] cells, int at) {
    tombstones += Cells.vacate(cells, at);
    occupied--;
  }

  private void shrink() {
    resize(cells(), occupied);
  }

  /** Moves to an array that is about half full at most. The old one is never written again. */
  private @Nullable Occupant[] resize(@Nullable Occupant[] cells, int occupants) {
    int capacity = MINIMUM_CAPACITY;
    while (capacity / 2 < occupants) {
      capacity *= 2;
    }
    @Nullable Occupant[] resized =
        Cells.rehash(cells, capacity < LARGE_CAPACITY ? capacity : capacity - HEADER_CELLS);
    Directory.set(directory, index, resized);
    tombstones = 0;
    shrinkBelow = capacity / 16;
    return resized;
  }

  private @Nullable Occupant[] cells() {
    return directory[index];
  }
}
