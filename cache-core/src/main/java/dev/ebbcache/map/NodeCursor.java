package dev.ebbcache.map;

import org.jspecify.annotations.Nullable;

/**
 * Walks a table's nodes, in whatever state, with no lock. It stays with the array that a segment
 * had when the walk reached it, so a resize makes it neither skip nor repeat a node.
 */
final class NodeCursor {
  private final @Nullable Occupant[][] directory;
  private int nextSegment;
  private @Nullable Occupant[] cells = Cells.EMPTY;
  private int nextCell;
  private Bucket.@Nullable Link nextLink;

  NodeCursor(@Nullable Occupant[][] directory) {
    this.directory = directory;
  }

  /** Returns the next node, or null at the end. */
  @Nullable Node next() {
    while (true) {
      Bucket.Link link = nextLink;
      if (link != null) {
        nextLink = link.next();
        return link.node();
      }
      if (nextCell < cells.length) {
        Occupant occupant = Cells.get(cells, nextCell++);
        if (occupant instanceof Node node) {
          return node;
        }
        if (occupant instanceof Bucket bucket) {
          nextLink = bucket.first();
        }
      } else if (nextSegment < Directory.SEGMENTS) {
        cells = Directory.get(directory, nextSegment++);
        nextCell = 0;
      } else {
        return null;
      }
    }
  }
}
