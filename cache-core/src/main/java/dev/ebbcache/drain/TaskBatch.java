package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Task;
import org.jspecify.annotations.Nullable;

/**
 * The tasks that the reader has yet to pass to a lane. After a mass death it would otherwise fight
 * the workers for the pool's lock over each one. Only the reader's thread uses it.
 */
final class TaskBatch {
  private @Nullable ComponentLane lane;
  private @Nullable Task first;
  private @Nullable Task last;
  private int size;

  @SuppressWarnings("ReferenceEquality")
  void add(ComponentLane to, Task task) {
    if (to != lane) {
      submit();
      lane = to;
    }
    if (last == null) {
      first = task;
    } else {
      last.setNext(task);
    }
    last = task;
    size++;
  }

  void submit() {
    ComponentLane to = lane;
    Task head = first;
    Task tail = last;
    int count = size;
    lane = null;
    first = null;
    last = null;
    size = 0;
    if (to != null && head != null && tail != null) {
      to.submitChain(head, tail, count);
    }
  }
}
