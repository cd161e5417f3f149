package dev.ebbcache.internal.drain;

import dev.ebbcache.Component;
import org.jspecify.annotations.Nullable;

/** What a table of references needs of its drainer. */
public interface MapLane extends Lane {

  /** Starts no thread. Throws {@link IllegalStateException} if the drainer is closed. */
  static MapLane open(Component drainer, String kind, @Nullable String name) {
    return (MapLane) ((LaneSource) drainer).openLane(kind, name);
  }

  /**
   * To be called outside all locks after a write. Paces the caller if the component has too many
   * tasks. Once the drainer has stopped, does its work for this component.
   */
  void afterWrite();

  /** In place of {@link #afterWrite}, after a write that made a reference to {@code referent}. */
  void referenceCreated(Object referent, Census census);

  /** Waits a moment after an {@link OutOfMemoryError}, while other tasks may free memory. */
  void waitForMemory();
}
