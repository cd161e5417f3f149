package dev.ebbcache.internal.drain;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Estimates how many references are cleared but not yet unlinked.
 *
 * <p>A reference queue has no length, and under load most of the backlog is not even in it, but on
 * the JVM's pending list. So one referent in {@value #SAMPLING} gets a second reference, a probe,
 * which the collector clears with the first and which travels the same way. A probe that is cleared
 * but has not arrived stands for {@value #SAMPLING} references. Only the latest {@value #PROBES}
 * probes are kept: the blind spot is a mass death of entries older than the last four million.
 *
 * <p>The collector tends to find the probes together, so they can all arrive ahead of the
 * references that they stand for. Those therefore stay counted until as many have been taken off
 * the queue, or it is found empty.
 *
 * <p>A backlog lasts until nothing is counted any more. Its cause are the lanes that have at least
 * a quarter as many probes in it as the lane with the most.
 */
final class BacklogGauge {
  static final int SAMPLING = 1024;
  private static final int PROBES = 4096;

  /** A glance looks at every eighth probe: a backlog of {@link #LEAST_LIMIT} has about eight. */
  private static final int GLANCE_STRIDE = 8;

  /** Shorter than the pause of any collection that leaves a backlog worth knowing of. */
  private static final long SCAN_INTERVAL_NANOS = 4_000_000;

  /** One waiting reference is tolerated for each this many bytes of heap, within these bounds. */
  private static final long HEAP_BYTES_PER_REFERENCE = 4096;

  private static final long LEAST_LIMIT = 8 * 1024;
  private static final long GREATEST_LIMIT = 256 * 1024;

  /** A part in a backlog is one int: the backlog's number, and below it a count of probes. */
  private static final int COUNT_BITS = 16;

  private static final int COUNT_MASK = (1 << COUNT_BITS) - 1;

  private final ReferenceQueue<Object> queue;
  private final long limit;
  private final AtomicReferenceArray<@Nullable Probe> probes = new AtomicReferenceArray<>(PROBES);
  private final AtomicInteger cursor = new AtomicInteger();

  /** Probes that are cleared but have not arrived. */
  private final AtomicInteger overdue = new AtomicInteger();

  /** References whose probes have arrived ahead of them. */
  private final AtomicLong overtaken = new AtomicLong();

  private final AtomicLong scannedAt = new AtomicLong(System.nanoTime() - SCAN_INTERVAL_NANOS);
  private volatile long overdueSince;

  /** Numbers the backlogs, so that the end of one clears the marks of all its lanes at once. */
  private final AtomicInteger backlog = new AtomicInteger(1);

  private volatile int largestPart;

  BacklogGauge(ReferenceQueue<Object> queue, long heapBytes) {
    this.queue = queue;
    this.limit =
        Math.max(LEAST_LIMIT, Math.min(GREATEST_LIMIT, heapBytes / HEAP_BYTES_PER_REFERENCE));
  }

  void sample(Object referent, TaskQueue lane) {
    glance();
    int slot = cursor.getAndIncrement() & (PROBES - 1);
    probes.set(slot, new Probe(referent, slot, lane));
  }

  /**
   * Looking at a probe costs a cache miss, which is too dear for a writer to do for all. It looks
   * at a random few, and at the rest only if one of those is cleared or a backlog is known.
   */
  private void glance() {
    long now = System.nanoTime();
    if (!takeTurn(now)) {
      return;
    }
    boolean suspect = overdue.get() > 0;
    int first = ThreadLocalRandom.current().nextInt(GLANCE_STRIDE);
    for (int slot = first; slot < PROBES && !suspect; slot += GLANCE_STRIDE) {
      Probe probe = probes.get(slot);
      suspect = probe != null && probe.refersTo(null);
    }
    if (suspect) {
      scan(now);
    }
  }

  /** Looks for cleared probes, unless somebody just did. */
  void refresh() {
    long now = System.nanoTime();
    if (takeTurn(now)) {
      scan(now);
    }
  }

  private boolean takeTurn(long now) {
    long last = scannedAt.get();
    return now - last >= SCAN_INTERVAL_NANOS && scannedAt.compareAndSet(last, now);
  }

  private void scan(long now) {
    for (int slot = 0; slot < PROBES; slot++) {
      Probe probe = probes.get(slot);
      if (probe != null && probe.refersTo(null)) {
        probe.markOverdue(now);
      }
    }
  }

  void onReferenceTaken() {
    if (overtaken.get() > 0) {
      overtaken.decrementAndGet();
    }
  }

  void onQueueEmpty() {
    if (overtaken.get() != 0) {
      overtaken.set(0);
    }
    if (overdue.get() == 0) {
      backlog.incrementAndGet();
    }
  }

  long estimate() {
    return (long) overdue.get() * SAMPLING + Math.max(0, overtaken.get());
  }

  /** Whether the backlog is over the limit, and the lane's references are a cause of it. */
  boolean isBehindWith(TaskQueue lane) {
    return estimate() > limit
        && 4 * probesIn(lane.backlogPart) >= Math.max(1, probesIn(largestPart));
  }

  private int probesIn(int part) {
    return part >>> COUNT_BITS == (backlog.get() & COUNT_MASK) ? part & COUNT_MASK : 0;
  }

  private synchronized void blame(TaskQueue lane) {
    int count = Math.min(COUNT_MASK, probesIn(lane.backlogPart) + 1);
    lane.backlogPart = (backlog.get() << COUNT_BITS) | count;
    if (count > probesIn(largestPart)) {
      largestPart = lane.backlogPart;
    }
  }

  long lagNanos(long now) {
    return overdue.get() == 0 ? 0 : Math.max(0, now - overdueSince);
  }

  private final class Probe extends WeakReference<Object> implements Reclaimable {
    private final int slot;
    private final TaskQueue lane;
    private boolean counted;
    private boolean arrived;

    Probe(Object referent, int slot, TaskQueue lane) {
      super(referent, queue);
      this.slot = slot;
      this.lane = lane;
    }

    synchronized void markOverdue(long now) {
      if (!counted && !arrived) {
        counted = true;
        if (overdue.get() == 0) {
          overdueSince = now;
        }
        overdue.incrementAndGet();
        blame(lane);
      }
    }

    @Override
    public synchronized void unlink() {
      if (!arrived) {
        overtaken.addAndGet(SAMPLING);
        if (counted) {
          overdue.decrementAndGet();
        } else {
          blame(lane);
        }
      }
      arrived = true;
      probes.compareAndSet(slot, this, null);
    }
  }
}
