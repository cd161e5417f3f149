package dev.ebbcache;

import java.time.Duration;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalLong;

/**
 * An immutable snapshot of how large a soft cache may be, why, and what other sizes would bring.
 *
 * <p>All figures are estimates. The cache's heap budget renews them after each garbage collection,
 * so those that are optional are empty until a collection or two have seen the cache in use.
 */
public interface CacheSizing {

  /** What set a cache's limit. */
  enum Rule {
    /** The cache has no limit: its budget never sheds, or has seen no collection yet. */
    NONE,

    /** The cache's own maximum. */
    MAXIMUM,

    /** More entries would cost the collector more time than their hits would save. */
    COST,

    /** The room that the application, and caches that save more, leave in the heap. */
    PRESSURE
  }

  /**
   * Returns about how much heap the entries take, by the weigher or else by sampling.
   *
   * @return the estimate in bytes
   */
  long estimatedBytes();

  /**
   * Returns how much the entries may take.
   *
   * @return the limit in bytes, or empty if the rule is {@link Rule#NONE}
   */
  OptionalLong limitBytes();

  /**
   * Returns what set the limit.
   *
   * @return the rule
   */
  Rule rule();

  /**
   * Returns what one miss costs: the builder's {@code missCost}, or else the mean time of recent
   * loads, or else that from a miss to the {@code put} of its key. Collector pauses are left out.
   *
   * @return the cost, or empty if it is unknown, in which case misses count as dear
   */
  Optional<Duration> missCost();

  /**
   * Returns the sum over all hits of what a miss cost at the time.
   *
   * @return the time saved so far, which never falls
   */
  Duration timeSaved();

  /**
   * Returns the share of recent lookups that were hits, to compare with the next two figures.
   *
   * @return from 0 to 1
   */
  OptionalDouble recentHitRate();

  /**
   * Returns the hit rate that recent lookups would have had with half of {@link #estimatedBytes}.
   *
   * @return from 0 to {@link #recentHitRate}
   */
  OptionalDouble hitRateAtHalf();

  /**
   * Returns the hit rate that recent lookups would have had with twice {@link #estimatedBytes}.
   *
   * @return from {@link #recentHitRate} to 1
   */
  OptionalDouble hitRateAtTwice();

  /**
   * Returns whether the cache is missing while the heap leaves it next to nothing. A cache that is
   * kept small because its entries save no time is not starved.
   *
   * @return true while that lasts
   */
  boolean starved();
}
