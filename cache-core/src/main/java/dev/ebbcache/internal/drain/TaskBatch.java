package dev.ebbcache.internal.drain;

import org.jspecify.annotations.Nullable;

/**
 * The tasks that the reader has yet to pass to a lane. After a mass death it would otherwise fight
 * the workers for the pool's lock over each one. Only the reader's thread uses it.
 */
final class TaskBatch {
  private @Nullable Lane lane;
  private @Nullable Task first;
  private @Nullable Task last;
  private int size;

  @SuppressWarnings("ReferenceEquality")
  void add(Lane to, Task task) {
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
    Lane to = lane;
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
