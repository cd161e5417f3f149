package dev.ebbcache.internal.size;

import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.log.Log;
import java.util.ArrayList;
import java.util.List;
import java.util.Spliterator;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps an estimate of the mean size of the entries that one cache holds.
 *
 * <p>After inserts, the housekeeping lane draws some entries from the table and walks them: a few
 * times a second at the most, the more entries the more inserts there were, and within an {@link
 * Allowance}. Protected entries are all weighed anyway and may be the large ones, so their total is
 * used as it is, and the sample speaks only for the rest.
 */
public final class EntrySizes {
  private static final Log LOG = new Log(EntrySizes.class);

  private static final int STEPS_PER_SECOND = 8_000;
  private static final long LONGEST_REST_NANOS = 250_000_000;

  // A cache that hardly changes gets small samples.
  private static final int STEPS_PER_SAMPLE = 256;
  private static final int STEPS_PER_INSERT = 32;
  private static final int MOST_INSERTS_COUNTED = 512;

  /** Enough to tell what entries share, even if each takes all the steps of a sample. */
  private static final int FEWEST_ENTRIES = 4;

  /** A smaller change of the mean is not worth resizing a cache for. */
  private static final double SMALLEST_CHANGE = 0.01;

  /** The mean is partial if one footprint in this many is. */
  private static final int PARTIAL_ONE_IN = 16;

  private final HousekeepingLane housekeeping;
  private final Supplier<? extends Spliterator<? extends Sized<?>>> table;
  private final LongSupplier entryCount;
  private final Runnable onChange;
  private final PacedTask task;
  private final Scale scale = new Scale();

  /** Since the last sample. It stops counting early, so that busy writers only read it. */
  private int inserts;

  private volatile double meanBytes = Double.NaN;
  private volatile boolean partial;
  private volatile long protectedCount;
  private volatile long protectedBytes;

  // Only the background task uses these.
  private final Allowance allowance = new Allowance(STEPS_PER_SECOND);
  private final RecentMean recent = new RecentMean();
  private long turn;
  private boolean obstacleLogged;

  /**
   * Starts nothing.
   *
   * @param table gives spliterators over the entries that split in halves, as a hash table's do
   * @param onChange is run on the lane when {@link #meanBytes} has changed
   */
  public EntrySizes(
      HousekeepingLane housekeeping,
      Supplier<? extends Spliterator<? extends Sized<?>>> table,
      LongSupplier entryCount,
      Runnable onChange) {
    this.housekeeping = housekeeping;
    this.table = table;
    this.entryCount = entryCount;
    this.onChange = onChange;
    this.task =
        new PacedTask(housekeeping, LONGEST_REST_NANOS) {
          @Override
          protected void run() {
            sample();
          }
        };
  }

  /** To be called when an entry is in the table. Needs no memory, and mostly reads two fields. */
  public void inserted() {
    if (inserts < MOST_INSERTS_COUNTED) {
      inserts++; // A lost update only makes a sample smaller.
    }
    task.request();
  }

  /** Leaves the background work only this share of its steps, as other caches are busy too. */
  public void pace(double share) {
    allowance.pace(share);
  }

  /**
   * The mean bytes of an entry: its key, its value and the cache's own overhead. It is NaN until
   * the first sample, and stays as it was while the cache is empty.
   */
  public double meanBytes() {
    return meanBytes;
  }

  /** Whether the true mean may be any amount higher, because walks could not see everything. */
  public boolean isPartial() {
    return partial;
  }

  /** Weighs all of one entry. For the housekeeping lane; the caller pays for the steps. */
  public Footprint weigh(Sized<?> entry, Object value) {
    return scale.weighWhole(entry, value, entryCount.getAsLong());
  }

  /** Tells the number of protected entries, and the sum of their own bytes. */
  public void setProtected(long count, long ownBytes) {
    protectedCount = count;
    protectedBytes = ownBytes;
  }

  private void sample() {
    if (entryCount.getAsLong() == 0) {
      return;
    }
    long available = allowance.available();
    if (available <= 0) {
      task.request();
      return;
    }
    long steps = Math.min(available, STEPS_PER_SAMPLE + (long) STEPS_PER_INSERT * inserts);
    inserts = 0;
    Sampling sampling = new Sampling(steps);
    boolean sawAll = sampling.draw();
    allowance.spend(sampling.spent);
    if (sampling.entries.isEmpty()) {
      return;
    }
    if (sawAll) {
      recent.clear();
    }
    double mean = recent.add(sampling.summary());
    String obstacle = sampling.frequentObstacle();
    partial = obstacle != null;
    if (Double.isNaN(meanBytes) || Math.abs(mean - meanBytes) > SMALLEST_CHANGE * meanBytes) {
      meanBytes = mean;
      onChange.run();
    }
    if (obstacle != null && !obstacleLogged && Log.start()) {
      obstacleLogged = true;
      LOG.info(
          "The {} holds values that cannot be sized beyond a {}. It will take them for smaller"
              + " than they are, and will not protect them. Give the cache a weigher,"
              + " or see docs/entry-sizes.md.",
          housekeeping.label(),
          obstacle);
    }
  }

  /** The taking of one sample. */
  private final class Sampling {
    final List<Sized<?>> entries = new ArrayList<>();
    long spent;

    private final List<Footprint> footprints = new ArrayList<>();
    private final long count = entryCount.getAsLong();
    private final long steps;

    Sampling(long steps) {
      this.steps = steps;
    }

    /** Returns whether that was the whole table. */
    boolean draw() {
      long discoveries = scale.discoveries();
      TableSampler sampler = new TableSampler(table, count);
      long slicesLeft = sampler.sliceCount();
      boolean whole = true;
      for (; slicesLeft > 0 && (spent < steps || isTooFew()); slicesLeft--) {
        spent += sampler.stepsPerSlice();
        whole &= weighAll(sampler.draw(turn++));
      }
      if (entries.isEmpty() && slicesLeft > 0) {
        weighAll(sampler.drawFirst());
      }
      if (scale.discoveries() != discoveries) {
        weighAgain();
      }
      return whole && slicesLeft == 0;
    }

    private boolean isTooFew() {
      return !entries.isEmpty() && entries.size() < FEWEST_ENTRIES;
    }

    private boolean weighAll(List<Sized<?>> slice) {
      for (Sized<?> entry : slice) {
        // Stopping within a slice favours its first entries, so it takes a large overdraft.
        if (spent > 2 * steps && entries.size() >= FEWEST_ENTRIES) {
          return false;
        }
        Object value = entry.get();
        if (value != null) {
          Footprint footprint = scale.weighDrawn(entry, value, count);
          spent += footprint.steps();
          footprints.add(footprint);
          entries.add(entry);
        }
      }
      return true;
    }

    /** The earlier entries were charged in full for what the later ones showed to be shared. */
    private void weighAgain() {
      for (int i = 0; i < entries.size(); i++) {
        Object value = entries.get(i).get();
        if (value != null) {
          footprints.set(i, scale.weigh(entries.get(i), value, count));
          spent += footprints.get(i).steps();
        }
      }
    }

    /** What this sampling says about the mean of all entries. */
    RecentMean.Summary summary() {
      int unprotected = 0;
      double sum = 0;
      double squares = 0;
      for (int i = 0; i < entries.size(); i++) {
        if (!entries.get(i).isProtected()) {
          double bytes = (double) footprints.get(i).ownBytes();
          unprotected++;
          sum += bytes;
          squares += bytes * bytes;
        }
      }
      double known = (double) protectedCount;
      double knownBytes = (double) protectedBytes;
      if (unprotected == 0) {
        double mean = known == 0 ? (double) footprints.get(0).ownBytes() : knownBytes / known;
        return new RecentMean.Summary(1, mean, 0);
      }
      double mean = sum / unprotected;
      double variance = Math.max(0, squares / unprotected - mean * mean);
      double all = Math.max((double) count, known + unprotected);
      double rest = (all - known) / all;
      return new RecentMean.Summary(
          unprotected, knownBytes / all + rest * mean, rest * rest * variance);
    }

    @Nullable String frequentObstacle() {
      int partials = 0;
      for (Footprint footprint : footprints) {
        if (footprint.isPartial() && ++partials * PARTIAL_ONE_IN >= footprints.size()) {
          return footprint.obstacle();
        }
      }
      return null;
    }
  }
}
