package dev.ebbcache.map;

import static dev.ebbcache.map.KeyOrder.UNORDERED;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The nodes that share one hash but are not equal, in a skip list sorted by {@link KeyOrder}.
 *
 * <p>Searches take no lock, and are the only place where keys are compared. They step over a link
 * whose key has died, since it can no longer say which way to go. Changes are made under the
 * segment's lock and compare nothing: they find a link's neighbours by walking backwards, so a link
 * can be removed after its key is gone.
 */
final class Bucket extends Occupant {
  /**
   * A bucket's first keys, up to this number, go in unordered. Chance collisions therefore never
   * depend on a {@code compareTo} that disagrees with {@code equals}.
   */
  private static final int UNORDERED_LIMIT = 8;

  /** Each level skips four times as far, which serves 16 million keys. */
  private static final int LEVELS = 12;

  /** Holds one node. A link that is removed keeps its way forward, for readers standing on it. */
  static final class Link implements Node.Home {
    private final WeakTable table;
    private final int rank;
    private final AtomicReferenceArray<@Nullable Link> next;
    private volatile @Nullable Node node;
    private Link previous = this;

    private Link(WeakTable table, int rank, int height) {
      this.table = table;
      this.rank = rank;
      this.next = new AtomicReferenceArray<>(height);
    }

    @Override
    public WeakTable table() {
      return table;
    }

    @SuppressWarnings("NullAway") // Only the head has no node, and nothing leads to the head.
    Node node() {
      return node;
    }

    @Nullable Link next() {
      return next.get(0);
    }

    /** Under the lock. */
    void hold(Node node) {
      node.home = this;
      this.node = node;
    }

    /** Returns this link or the nearest before it that reaches up to {@code level}. */
    private Link reaching(int level) {
      Link link = this;
      while (link.next.length() <= level) {
        link = link.previous;
      }
      return link;
    }
  }

  /** A new link and its place, worked out with no lock and valid until another is inserted. */
  record Insertion(Link link, Link after, int stamp) {}

  private final Link head;
  private volatile int insertions;
  private volatile int size;

  /** Under the lock: makes a bucket to take the place of {@code first}. */
  Bucket(WeakTable table, Node first) {
    super(first.hash);
    head = new Link(table, UNORDERED, LEVELS);
    insert(new Insertion(new Link(table, UNORDERED, 1), head, 0), first);
  }

  @Nullable Link first() {
    return head.next();
  }

  int size() {
    return size;
  }

  @Nullable Node find(Object key) {
    int rank = KeyOrder.rank(key);
    if (rank == UNORDERED) {
      return scan(head, Integer.MAX_VALUE, key);
    }
    Node found = findInOrder(key, rank);
    // Keys of other classes may be equal to this one, and so may those that went in unordered.
    if (found == null) {
      found = scan(head, rank, key);
    }
    return found != null ? found : scan(lastBefore(null, rank + 1), Integer.MAX_VALUE, key);
  }

  /** Returns where {@code key} would go, or null if it is here already. */
  @Nullable Insertion plan(Object key) {
    // Read first: an equal key that the search misses must invalidate the plan.
    int stamp = insertions;
    if (find(key) != null) {
      return null;
    }
    int rank = size < UNORDERED_LIMIT ? UNORDERED : KeyOrder.rank(key);
    return rank == UNORDERED
        ? new Insertion(new Link(head.table, rank, 1), head, stamp)
        : new Insertion(new Link(head.table, rank, randomHeight()), lastBefore(key, rank), stamp);
  }

  /** Under the lock. */
  boolean isCurrent(Insertion insertion) {
    Link after = insertion.after;
    return insertion.stamp == insertions && (after == head || after.node().home == after);
  }

  /** Under the lock. */
  @SuppressWarnings("NonAtomicVolatileUpdate")
  void insert(Insertion insertion, Node node) {
    Link link = insertion.link;
    link.hold(node);
    link.previous = insertion.after;
    Link before = insertion.after;
    // Bottom up, so that a reader who meets the link on any level can go down from it.
    for (int level = 0; level < link.next.length(); level++) {
      before = before.reaching(level);
      link.next.set(level, before.next.get(level));
      before.next.set(level, link);
    }
    Link following = link.next();
    if (following != null) {
      following.previous = link;
    }
    size++;
    insertions = insertion.stamp + 1;
  }

  /** Under the lock. */
  @SuppressWarnings("NonAtomicVolatileUpdate")
  void remove(Link link) {
    Link before = link.previous;
    for (int level = 0; level < link.next.length(); level++) {
      before = before.reaching(level);
      before.next.set(level, link.next.get(level));
    }
    Link following = link.next();
    if (following != null) {
      following.previous = link.previous;
    }
    link.node().home = link.table;
    size--;
  }

  private @Nullable Node findInOrder(Object key, int rank) {
    Link link = lastBefore(key, rank).next();
    for (; link != null && link.rank <= rank; link = link.next()) {
      Node node = link.node();
      Object stored = node.key();
      if (stored != null && link.rank == rank) {
        if (node.matches(key)) {
          return node;
        }
        if (KeyOrder.compare(key, stored) < 0) {
          break;
        }
      }
    }
    return null;
  }

  private static @Nullable Node scan(Link after, int endRank, Object key) {
    for (Link link = after.next(); link != null && link.rank < endRank; link = link.next()) {
      Node node = link.node();
      if (node.matches(key)) {
        return node;
      }
    }
    return null;
  }

  /** Returns the last link known to sort before the key, or before the whole rank if it is null. */
  private Link lastBefore(@Nullable Object key, int rank) {
    Link before = head;
    for (int level = LEVELS - 1; level >= 0; level--) {
      Link link = before.next.get(level);
      for (; link != null && link.rank <= rank; link = link.next.get(level)) {
        if (link.rank == rank) {
          if (key == null) {
            break;
          }
          Object stored = link.node().key();
          if (stored == null) {
            continue;
          }
          if (KeyOrder.compare(key, stored) <= 0) {
            break;
          }
        }
        before = link;
      }
    }
    return before;
  }

  private static int randomHeight() {
    int zeros = Integer.numberOfTrailingZeros(ThreadLocalRandom.current().nextInt());
    return Math.min(LEVELS, 1 + zeros / 2);
  }
}
