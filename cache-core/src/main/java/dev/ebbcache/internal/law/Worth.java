package dev.ebbcache.internal.law;

import org.jspecify.annotations.Nullable;

/**
 * What one cache's entries are worth: how often it is asked, what a miss costs, and how many misses
 * each further entry would spare. It follows the cache's {@link Demand} and forgets the past. Not
 * thread-safe.
 */
public final class Worth {
  /** Unknown means dear: about a query to another machine. */
  private static final double UNKNOWN_MISS_NANOS = 10e6;

  /** The past fades by a factor of e in this time, but no faster than the next two allow. */
  private static final double MEMORY_SECONDS = 2;

  private static final double MEMORY_UPDATES = 3;
  private static final double MEMORY_SAMPLES = 5_000;

  /** A hit rate that has moved this far means another workload, and the past is not kept for it. */
  private static final double CHANGED_HIT_RATE = 0.03;

  /** With fewer samples than this, the curve is not shown. */
  private static final double LEAST_SAMPLES = 30;

  /** Hot keys go unseen by chance, or because the sampler skips hits on its latest few. */
  private static final double UNSEEN_SAMPLES = 10;

  /** A cache that nobody has used for this long gives up its sampler. */
  private static final double IDLE_SECONDS = 60;

  /** Two collections can be so close that a busy cache has no lookup between them. */
  private static final double MOMENT_SECONDS = 0.5;

  /** An idle cache is waited for twice as long as it has ever rested, within these bounds. */
  private static final double LEAST_PATIENCE_SECONDS = 3;

  private static final double MOST_PATIENCE_SECONDS = 3_600;

  /** The sample looks back over this many times the entries that the heap could hold. */
  private static final double HORIZON_HEAPS = 1.5;

  /** The curve is wrong if the cache sheds twice what it predicts, and this share more. */
  private static final double UNEXPLAINED_MISS_RATE = 0.005;

  /** The stretch grows by at most this factor an update, and fades in this time. */
  private static final double STRETCH_STEP = 1.25;

  private static final double STRETCH_SECONDS = 120;

  /**
   * What a cache did since the last update, and where it stands.
   *
   * @param shed the entries that it evicted for want of room
   * @param cleared the entries that the collector took
   * @param stored whether it stored anything
   * @param heapEntries how many of its entries the whole heap could hold
   */
  public record Activity(
      long hits,
      long misses,
      long shed,
      long cleared,
      boolean stored,
      long entries,
      double heapEntries) {}

  private final Demand demand;
  private final MeanTime loads = new MeanTime();
  private final MeanTime refills = new MeanTime();

  private @Nullable Reuses reuses;
  private MissCurve curve = MissCurve.UNKNOWN;
  private double stretch = 1;

  /** Faded counts of the lookups that the curve rests on. */
  private double requests;

  private double misses;
  private double shed;
  private double cleared;

  /** The entries held at each of those lookups, summed. */
  private double entryRequests;

  /** A faded count of lookups and the time that they took to come, which may fade faster. */
  private double recentRequests;

  private double recentHits;
  private double recentSeconds;

  private double idleSeconds;
  private double patienceSeconds = LEAST_PATIENCE_SECONDS;
  private double savedNanos;
  private long allRequests;
  private long entries;

  public Worth(Demand demand) {
    this.demand = demand;
  }

  /** From now on the collector's pauses are left out of the time that a miss takes. */
  public void discount(@Nullable PauseClock pauses) {
    demand.pauses = pauses;
  }

  /** {@code seconds} is how long the application has run since the last update, without pauses. */
  public void update(Activity activity, double seconds) {
    long asked = activity.hits() + activity.misses();
    double kept = Math.exp(-Math.min(seconds / MEMORY_SECONDS, 1 / MEMORY_UPDATES));
    double weight = Gap.weight(seconds);
    recentRequests = recentRequests * kept + weight * (double) asked;
    recentHits = recentHits * kept + weight * (double) activity.hits();
    recentSeconds = recentSeconds * kept + weight * seconds;
    allRequests += asked;
    entries = activity.entries();
    loads.update(demand.loadNanos.sum(), demand.loadedKeys.sum(), kept);
    refills.update(demand.refillNanos.sum(), demand.refilledKeys.sum(), kept);
    savedNanos += Double.isNaN(missNanos()) ? 0 : activity.hits() * missNanos();

    if (asked > 0 || activity.stored()) {
      if (allRequests > asked) {
        patienceSeconds =
            Math.max(patienceSeconds, Math.min(MOST_PATIENCE_SECONDS, 2 * idleSeconds));
      }
      idleSeconds = 0;
      sample(activity, kept, seconds);
    } else {
      idleSeconds += seconds;
      if (idleSeconds > IDLE_SECONDS) {
        stopSampling();
      }
    }
  }

  /** Frees the sample. It starts again at the next update that finds the cache in use. */
  public void stopSampling() {
    demand.lowestLevel = Demand.HIGHEST_LEVEL + 1;
    demand.sampler = null;
    reuses = null;
    curve = MissCurve.UNKNOWN;
    requests = 0;
    misses = 0;
    shed = 0;
    cleared = 0;
    entryRequests = 0;
  }

  private void sample(Activity activity, double keptByTime, double seconds) {
    ReuseSampler sampler = demand.sampler;
    if (sampler == null || reuses == null) {
      reuses = new Reuses();
      sampler = new ReuseSampler(demand);
      demand.sampler = sampler;
    } else {
      double keptForAccuracy = hasChanged() ? 0 : Math.min(1, MEMORY_SAMPLES / (samples() + 1));
      double kept = Math.max(keptByTime, keptForAccuracy);
      reuses.fade(kept);
      sampler.drainInto(reuses);
      requests = requests * kept + activity.hits() + activity.misses();
      entryRequests =
          entryRequests * kept + (double) entries * (double) (activity.hits() + activity.misses());
      misses = misses * kept + activity.misses();
      shed = shed * kept + activity.shed();
      cleared = cleared * kept + activity.cleared();
      curve = MissCurve.UNKNOWN;
      if (hasCurve()) {
        double unseen = UNSEEN_SAMPLES * (1 << demand.lowestLevel);
        MissCurve lru = reuses.curve(requests, requests - misses, (double) entries, unseen);
        curve = calibrate(lru, activity, seconds);
      }
    }
    sampler.entries = entries;
    sampler.horizon = HORIZON_HEAPS * activity.heapEntries();
  }

  /** Whether the latest hit rate is further from the remembered one than chance explains. */
  private boolean hasChanged() {
    double chance = 1 / Math.sqrt(recentRequests);
    return Math.abs(recentHits / recentRequests - hitRate()) > CHANGED_HIT_RATE + chance;
  }

  /**
   * Keys with equal hash codes look like one key, so the sample can promise hits that never come.
   * Misses that push other entries out show this, and the curve is stretched until it agrees.
   */
  private MissCurve calibrate(MissCurve lru, Activity activity, double seconds) {
    MissCurve convex = lru.convex();
    stretch = Math.pow(stretch, Math.exp(-seconds / STRETCH_SECONDS));
    double observed = Math.min(misses, shed) / requests;
    double held = entryRequests / requests;
    if (activity.shed() > 0
        && observed > 2 * lru.missRateAt(held / stretch) + UNEXPLAINED_MISS_RATE) {
      double agreeing = held / Math.max(1, convex.entriesFor(observed));
      stretch = Math.max(stretch, Math.min(STRETCH_STEP * stretch, agreeing));
    }
    return convex.stretched(stretch);
  }

  MissCurve curve() {
    return curve;
  }

  /** Whether the figures by size are known. */
  public boolean hasCurve() {
    return samples() >= LEAST_SAMPLES;
  }

  /**
   * How many of the lookups a fair sample would hold. The real one may have missed the hot keys.
   */
  private double samples() {
    return requests / (1 << demand.lowestLevel);
  }

  /**
   * Whether there is evidence to trim it on. A cache that is being filled ahead of its use has had
   * no chance to hit, and one that has rested before may only be resting.
   */
  public boolean canBeJudged() {
    return 2 * allRequests >= entries && (idleSeconds > 0 ? !isResting() : hasCurve());
  }

  private boolean isResting() {
    return idleSeconds < patienceSeconds && (idleSeconds > MOMENT_SECONDS || !hasCurve());
  }

  public double requestsPerSecond() {
    return recentSeconds == 0 ? 0 : recentRequests / recentSeconds;
  }

  /** NaN before the first lookups. */
  public double hitRate() {
    return 1 - misses / requests;
  }

  /** The hit rate with {@code factor} times the entries. Needs a curve. */
  public double hitRateAt(double factor) {
    double gained = curve.missRateAt((double) entries) - curve.missRateAt(factor * entries);
    // More room spares no more misses than there were entries pushed out.
    return Math.max(0, hitRate() + Math.min(gained, Math.min(misses, shed + cleared) / requests));
  }

  /** What a miss costs by the user's word or by measurement, or NaN. */
  public double missNanos() {
    return Double.isNaN(demand.givenMissNanos()) ? measuredMissNanos() : demand.givenMissNanos();
  }

  /** What the law takes a miss to cost. */
  public double assumedMissSeconds() {
    return (Double.isNaN(missNanos()) ? UNKNOWN_MISS_NANOS : missNanos()) / 1e9;
  }

  /** How many threads are in a miss, on average. */
  public double threadsMissing() {
    double threads = requestsPerSecond() * (1 - hitRate()) * measuredMissNanos() / 1e9;
    return Double.isNaN(threads) ? 0 : threads;
  }

  public double savedNanos() {
    return savedNanos;
  }

  private double measuredMissNanos() {
    return loads.recentCount() >= refills.recentCount() ? loads.nanos() : refills.nanos();
  }
}
