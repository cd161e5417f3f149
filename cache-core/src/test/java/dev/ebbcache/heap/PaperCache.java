package dev.ebbcache.heap;

import dev.ebbcache.internal.heap.HeapConsumer;
import dev.ebbcache.internal.law.Demand;

/** A cache that is only its counts. */
class PaperCache implements HeapConsumer.Counters {
  static final long MB = 1 << 20;

  final Account account;
  final Demand demand;
  long entryBytes;

  /** What it says that an entry takes. */
  double claimedBytes;

  /** Whether that is a weigher's word, or a sample's that met opaque objects. */
  boolean weighed;

  boolean opaque;

  /** The cache's own maximum. */
  long maximumEntries = Long.MAX_VALUE;

  long entries;
  long inserted;
  long collected;
  long hits;
  long misses;
  long shed;

  PaperCache(long entryBytes, Demand demand) {
    this.entryBytes = entryBytes;
    this.claimedBytes = (double) entryBytes;
    this.demand = demand;
    this.account = new Account(this);
  }

  long megabytes() {
    return entries * entryBytes / MB;
  }

  long protectedMegabytes() {
    return Math.min(entries, (long) (account.protectedBytes / claimedBytes)) * entryBytes / MB;
  }

  /** The most entries that it may hold. */
  long limit() {
    return Math.min(maximumEntries, account.maximumWeight / unit());
  }

  private long unit() {
    return weighed ? (long) claimedBytes : 1;
  }

  @Override
  public long weight() {
    return entries * unit();
  }

  @Override
  public long insertedWeight() {
    return inserted * unit();
  }

  @Override
  public long collectedWeight() {
    return collected * unit();
  }

  @Override
  public long maximumWeight() {
    return maximumEntries == Long.MAX_VALUE ? Long.MAX_VALUE : maximumEntries * unit();
  }

  @Override
  public double bytesPerWeight() {
    return weighed ? 1 : claimedBytes;
  }

  @Override
  public boolean isSizeDoubtful() {
    return weighed || opaque;
  }

  @Override
  public long entryCount() {
    return entries;
  }

  @Override
  public long hitCount() {
    return hits;
  }

  @Override
  public long missCount() {
    return misses;
  }

  @Override
  public long shedCount() {
    return shed;
  }

  @Override
  public Demand demand() {
    return demand;
  }
}
