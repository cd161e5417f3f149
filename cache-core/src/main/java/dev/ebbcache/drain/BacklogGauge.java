package dev.ebbcache.drain;

import dev.ebbcache.internal.drain.Reclaimable;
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
 * the JVM's pending list. So one referent in {@value #SAMPLING} gets a second reference, a sample,
 * which the collector clears with the first and which travels the same way. A sample that is
 * cleared but has not arrived stands for {@value #SAMPLING} references. Only the latest {@value
 * #KEPT} samples are kept: the blind spot is a mass death of entries older than the last four
 * million.
 *
 * <p>The collector tends to find the samples together, so they can all arrive ahead of the
 * references that they stand for. Those therefore stay counted until as many have been taken off
 * the queue, or it is found empty.
 *
 * <p>A lane's part in the backlog is the number of its samples that are counted now. It is a cause
 * of the backlog if that is at least half of the mean part. So however many lanes there are, those
 * that are spared hold less than half of the backlog between them.
 */
final class BacklogGauge {
  static final int SAMPLING = 1024;
  private static final int KEPT = 4096;

  /** A glance looks at every eighth sample: a backlog of {@link #LEAST_LIMIT} has about eight. */
  private static final int GLANCE_STRIDE = 8;

  /** Shorter than the pause of any collection that leaves a backlog worth knowing of. */
  private static final long SCAN_INTERVAL_NANOS = 4_000_000;

  /** One waiting reference is tolerated for each this many bytes of heap, within these bounds. */
  private static final long HEAP_BYTES_PER_REFERENCE = 4096;

  private static final long LEAST_LIMIT = 8 * 1024;
  private static final long GREATEST_LIMIT = 256 * 1024;

  private final ReferenceQueue<Object> queue;
  private final long limit;
  private final AtomicReferenceArray<@Nullable Sample> samples = new AtomicReferenceArray<>(KEPT);
  private final AtomicInteger cursor = new AtomicInteger();

  /** Samples that are cleared but have not arrived. */
  private final AtomicInteger overdue = new AtomicInteger();

  /** References whose samples have arrived ahead of them. */
  private final AtomicLong overtaken = new AtomicLong();

  private final AtomicLong scannedAt = new AtomicLong(System.nanoTime() - SCAN_INTERVAL_NANOS);
  private volatile long overdueSince;

  // The samples that stand for the overtaken references, linked so that counting needs no memory.
  // Guarded by this, as is the state of each sample.
  private @Nullable Sample oldestAhead;
  private @Nullable Sample newestAhead;
  private int aheadCount;

  /** The lanes that have a part in the backlog. */
  private final AtomicInteger lanes = new AtomicInteger();

  BacklogGauge(ReferenceQueue<Object> queue, long heapBytes) {
    this.queue = queue;
    this.limit =
        Math.max(LEAST_LIMIT, Math.min(GREATEST_LIMIT, heapBytes / HEAP_BYTES_PER_REFERENCE));
  }

  void sample(Object referent, ComponentLane lane) {
    glance();
    int index = cursor.getAndIncrement() & (KEPT - 1);
    samples.set(index, new Sample(referent, index, lane));
  }

  /**
   * Looking at a sample costs a cache miss, which is too dear for a writer to do for all. It looks
   * at a random few, and at the rest only if one of those is cleared or a backlog is known.
   */
  private void glance() {
    long now = System.nanoTime();
    if (!takeTurn(now)) {
      return;
    }
    boolean suspect = overdue.get() > 0;
    int first = ThreadLocalRandom.current().nextInt(GLANCE_STRIDE);
    for (int index = first; index < KEPT && !suspect; index += GLANCE_STRIDE) {
      Sample sample = samples.get(index);
      suspect = sample != null && sample.refersTo(null);
    }
    if (suspect) {
      scan(now);
    }
  }

  /** Looks for cleared samples, unless somebody just did. */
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
    for (int index = 0; index < KEPT; index++) {
      Sample sample = samples.get(index);
      if (sample != null && sample.refersTo(null)) {
        markOverdue(sample, now);
      }
    }
  }

  void onReferenceTaken() {
    if (overtaken.get() > 0 && overtaken.decrementAndGet() % SAMPLING == 0) {
      forgetCaughtUp();
    }
  }

  void onQueueEmpty() {
    if (overtaken.get() != 0) {
      overtaken.set(0);
      forgetCaughtUp();
    }
  }

  /** Stops counting the samples whose references have followed them. */
  private synchronized void forgetCaughtUp() {
    long stillAhead = (Math.max(0, overtaken.get()) + SAMPLING - 1) / SAMPLING;
    for (Sample sample = oldestAhead;
        sample != null && aheadCount > stillAhead;
        sample = oldestAhead) {
      oldestAhead = sample.nextAhead;
      aheadCount--;
      changePart(sample.lane, -1);
    }
    if (oldestAhead == null) {
      newestAhead = null;
    }
  }

  long estimate() {
    return (long) overdue.get() * SAMPLING + Math.max(0, overtaken.get());
  }

  /** Whether the backlog is over the limit, and the lane's references are a cause of it. */
  boolean isBehindWith(ComponentLane lane) {
    long estimate = estimate();
    return estimate > limit && 2L * lane.backlogPart * SAMPLING * lanes.get() >= estimate;
  }

  private void changePart(ComponentLane lane, int change) {
    int before = lane.backlogPart;
    lane.backlogPart = (short) (before + change);
    if (lane.backlogPart == 0) {
      lane.blamed = false;
    }
    lanes.addAndGet(Integer.signum(lane.backlogPart) - Integer.signum(before));
  }

  private synchronized void markOverdue(Sample sample, long now) {
    if (!sample.counted) {
      sample.counted = true;
      if (overdue.get() == 0) {
        overdueSince = now;
      }
      overdue.incrementAndGet();
      changePart(sample.lane, 1);
    }
  }

  private synchronized void markArrived(Sample sample) {
    if (sample.arrived) {
      return;
    }
    sample.arrived = true;
    overtaken.addAndGet(SAMPLING);
    if (sample.counted) {
      overdue.decrementAndGet();
    } else {
      sample.counted = true;
      changePart(sample.lane, 1);
    }
    if (newestAhead == null) {
      oldestAhead = sample;
    } else {
      newestAhead.nextAhead = sample;
    }
    newestAhead = sample;
    aheadCount++;
  }

  long lagNanos(long now) {
    return overdue.get() == 0 ? 0 : Math.max(0, now - overdueSince);
  }

  private final class Sample extends WeakReference<Object> implements Reclaimable {
    private final int index;
    private final ComponentLane lane;
    private boolean counted;
    private boolean arrived;
    private @Nullable Sample nextAhead;

    Sample(Object referent, int index, ComponentLane lane) {
      super(referent, queue);
      this.index = index;
      this.lane = lane;
    }

    @Override
    public void unlink() {
      markArrived(this);
      samples.compareAndSet(index, this, null);
    }
  }
}
