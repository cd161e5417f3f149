package dev.ebbcache.heap;

import dev.ebbcache.CacheSizing.Rule;
import dev.ebbcache.heap.Account.Squeeze;
import dev.ebbcache.heap.Policy.Aim;
import dev.ebbcache.internal.law.FairShares;
import dev.ebbcache.internal.law.SizingLaw;
import dev.ebbcache.internal.law.SizingLaw.Bid;
import dev.ebbcache.internal.law.SizingLaw.Terms;
import java.util.ArrayList;
import java.util.List;

/** Puts the caches' bids to the sizing law after one reading, and makes limits of its answer. */
final class Allocator {
  /**
   * Every cache may hold this much, so that one that wakes up need not wait for a collection. With
   * many caches it is less: all of these together come to a tenth of the budget at the most.
   */
  private static final double LEAST_SHARE = 0.01;

  private static final double ALL_LEAST_SHARES = 0.1;

  /** A cache may grow toward its own maximum by this share before the others have made room. */
  private static final double BOUNDED_ADVANCE = 0.05;

  /** How much of a cache's appetite is remembered at the next reading. */
  private static final double APPETITE_FADE = 0.8;

  /** While there is room, a limit closes in on a lower target by a factor of e in this time. */
  private static final double TRIM_SECONDS = 1;

  /** A new limit restarts Caffeine's own adaptation, so smaller changes are not passed on. */
  private static final double DEAD_BAND = 0.02;

  /** A quieter cache has too few inserts and hits to use much of its time for weighing. */
  private static final double BUSY_REQUESTS_PER_SECOND = 50;

  private final List<Account> accounts;
  private final Aim aim;
  private final double budget;
  private final double least;
  private final List<Bid> bids = new ArrayList<>();
  private final double[] shares;
  private final double spare;

  /** {@code threads} is how many are at work in the application, of which a miss stops one. */
  Allocator(List<Account> accounts, Aim aim, Terms terms, double threads) {
    this.accounts = accounts;
    this.aim = aim;
    budget = terms.budget();
    least = budget * Math.min(LEAST_SHARE, ALL_LEAST_SHARES / accounts.size());
    for (Account account : accounts) {
      bids.add(bid(account, aim == Aim.TIME ? account.worth.assumedMissSeconds() / threads : 1));
    }
    shares = SizingLaw.divide(bids, terms);
    spare = Math.max(0, budget - sum(shares));
  }

  /** A cache asks for what it could store before the next reading, and at most for double. */
  private Bid bid(Account account, double hitValue) {
    double lately = (account.shed > 0 ? account.inserted : account.grown) * account.unitBytes();
    double most = Math.max(account.bytes(), Math.max(least, account.entryBytes()));
    account.appetite = Math.min(most, Math.max(2 * lately, APPETITE_FADE * account.appetite));
    long own = account.counters.maximumWeight();
    double want = Math.min(own * account.unitBytes(), account.bytes() + account.appetite);
    return new Bid(
        account.worth, account.entryBytes(), want, least, own != Long.MAX_VALUE, hitValue);
  }

  /** Sets the limits, {@code seconds} after the last. */
  void limit(double seconds, boolean underPressure) {
    double[] lingering = new double[shares.length];
    for (int i = 0; i < shares.length; i++) {
      Account account = accounts.get(i);
      double held = Math.min(account.bytes() + account.appetite, account.allowed);
      lingering[i] = Math.max(0, held - shares[i]) * Math.exp(-seconds / TRIM_SECONDS);
    }
    double lingers = Math.min(1, spare / Math.max(1, sum(lingering)));
    for (int i = 0; i < shares.length; i++) {
      Account account = accounts.get(i);
      if (aim == Aim.NONE) {
        account.conclude(Rule.NONE, Squeeze.NONE);
        continue;
      }
      boolean refused = shares[i] < bids.get(i).want() - 1;
      double bytes = shares[i] + (refused ? lingers * lingering[i] : headroom(bids.get(i)));
      setLimit(account, Math.max(least, bytes));
      Rule rule = refused && spare > 1 ? Rule.COST : Rule.PRESSURE;
      account.conclude(rule, squeeze(account, rule, refused && bytes <= 2 * least, underPressure));
    }
  }

  /** Each that got its wish may take all that is spare. They overshoot by a nursery at the most. */
  private double headroom(Bid bid) {
    return bid.bounded() ? Math.max(spare, BOUNDED_ADVANCE * budget) : spare;
  }

  private void setLimit(Account account, double bytes) {
    account.allowed = bytes;
    // Rounded up, or a cache whose few entries are thought huge could never learn better.
    double wanted = Math.ceil(bytes / account.unitBytes());
    long current = account.maximumWeight;
    long own = account.counters.maximumWeight();
    if (isFarFrom(current, wanted) || (current < own && wanted >= own)) {
      account.maximumWeight = (long) wanted;
    }
  }

  private Squeeze squeeze(Account account, Rule rule, boolean atLeastShare, boolean underPressure) {
    if (account.maximumWeight >= account.counters.maximumWeight() || account.appetite < 1) {
      return Squeeze.NONE;
    }
    double limit = account.maximumWeight * account.unitBytes();
    boolean missing = account.worth.requestsPerSecond() > 0 && account.worth.hitRate() < 1;
    boolean full = account.bytes() + account.appetite > limit;
    if (missing
        && full
        && (underPressure || (rule == Rule.PRESSURE && limit < account.entryBytes()))) {
      return Squeeze.STARVED;
    }
    return missing && atLeastShare ? Squeeze.NOT_WORTH_MORE : Squeeze.NONE;
  }

  /** Divides the protection among the caches, busy ones first. */
  void protect(double protection) {
    double[] protectedShares = FairShares.divide(protection, shares, SizingLaw.activity(bids));
    double each = Math.max(0, protection - sum(protectedShares)) / shares.length;
    for (int i = 0; i < shares.length; i++) {
      Account account = accounts.get(i);
      // The cache counts in its own bytes, which the heap may have shown to be too few.
      double wanted = (protectedShares[i] + each) / Math.max(1, account.correction.factor());
      if (isFarFrom(account.protectedBytes, wanted)) {
        account.protectedBytes = (long) wanted;
      }
    }
  }

  /**
   * Has the busy caches share the time for weighing entries, so that fifty cost no more than one.
   */
  void pace() {
    int busy = 0;
    for (Account account : accounts) {
      busy += account.worth.requestsPerSecond() >= BUSY_REQUESTS_PER_SECOND ? 1 : 0;
    }
    for (Account account : accounts) {
      boolean isBusy = account.worth.requestsPerSecond() >= BUSY_REQUESTS_PER_SECOND;
      account.pace = isBusy ? 1.0 / busy : 1;
    }
  }

  private static boolean isFarFrom(long current, double wanted) {
    return Math.abs(wanted - current) > DEAD_BAND * wanted;
  }

  private static double sum(double[] values) {
    double sum = 0;
    for (double value : values) {
      sum += value;
    }
    return sum;
  }
}
