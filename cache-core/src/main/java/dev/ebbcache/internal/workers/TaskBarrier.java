package dev.ebbcache.internal.workers;

import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/** Counts the tasks that a pool had when this was made and has yet to end, but the caller's own. */
public final class TaskBarrier implements LongSupplier {
  private final WorkerPool pool;

  /** For each queue, the position of its first task that came later. */
  private final Map<TaskQueue, Long> ends = new HashMap<>();

  public TaskBarrier(WorkerPool pool) {
    this.pool = pool;
    synchronized (pool) {
      for (TaskQueue queue : pool.scheduler.waitingQueues()) {
        ends.put(queue, queue.taken + queue.size());
      }
      for (Worker worker : pool.workers) {
        if (worker.source != null) {
          ends.putIfAbsent(worker.source, worker.source.taken);
        }
      }
    }
  }

  @Override
  public long getAsLong() {
    long count = 0;
    synchronized (pool) {
      for (Worker worker : pool.workers) {
        if (worker.source != null
            && worker.thread != Thread.currentThread()
            && worker.position < ends.getOrDefault(worker.source, 0L)) {
          count++;
        }
      }
      for (Map.Entry<TaskQueue, Long> end : ends.entrySet()) {
        count += Math.max(0, end.getValue() - end.getKey().taken);
      }
    }
    return count;
  }
}
