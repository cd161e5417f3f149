package dev.ebbcache.map;

import org.jspecify.annotations.Nullable;

/**
 * Walks a table's nodes, in whatever state, with no lock. It stays with the array that a segment
 * had when the walk reached it, so a resize makes it neither skip nor repeat a node.
 */
final class NodeCursor {
  private final @Nullable Slot[][] directory;
  private int nextSegment;
  private @Nullable Slot[] slots = Slots.EMPTY;
  private int nextSlot;
  private Bucket.@Nullable Link nextLink;

  NodeCursor(@Nullable Slot[][] directory) {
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
      if (nextSlot < slots.length) {
        Slot slot = Slots.get(slots, nextSlot++);
        if (slot instanceof Node node) {
          return node;
        }
        if (slot instanceof Bucket bucket) {
          nextLink = bucket.first();
        }
      } else if (nextSegment < Directory.SEGMENTS) {
        slots = Directory.get(directory, nextSegment++);
        nextSlot = 0;
      } else {
        return null;
      }
    }
  }
}
