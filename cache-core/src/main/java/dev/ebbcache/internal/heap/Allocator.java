package dev.ebbcache.internal.heap;

import java.util.Arrays;
import java.util.List;

/** Turns a budget in bytes into each cache's limits: the busier the cache, the larger its share. */
final class Allocator {
  /** How far all storing caches together may grow at others' expense before the next reading. */
  private static final double STEP_SHARE = 0.05;

  /**
   * Every cache may hold this much, so that one that wakes up need not wait for a collection. With
   * many caches it is less: all of these together come to a quarter of the budget at the most.
   */
  private static final double LEAST_SHARE = 0.01;

  /** An idle cache counts as this share of an average one, so that it is not emptied outright. */
  private static final double IDLE_ACTIVITY = 0.05;

  /** Activity fades by a factor of e each time the caches have stored this share of the budget. */
  private static final double MEMORY_SHARE = 0.25;

  /** A new limit restarts Caffeine's own adaptation, so smaller changes are not passed on. */
  private static final double DEAD_BAND = 0.02;

  private Allocator() {}

  /** Sets the accounts' limits. Without {@code sheds}, it sets only those on protection. */
  static void allocate(List<Account> accounts, double budget, double protection, boolean sheds) {
    double stored = accounts.stream().mapToDouble(Account::insertedBytes).sum();
    double free = budget - accounts.stream().mapToDouble(Account::bytes).sum();
    double least = budget * Math.min(LEAST_SHARE, 0.25 / accounts.size());
    double[] weights = weighActivity(accounts, budget, stored);
    double[] wants = accounts.stream().mapToDouble(a -> want(a, budget, stored)).toArray();
    double[] shares = divideAboveLeast(budget, least, wants, weights);
    double[] protectedShares = FairShares.divide(protection, wants, weights);
    double spareProtection = Math.max(0, protection - Arrays.stream(protectedShares).sum());
    for (int i = 0; i < wants.length; i++) {
      Account account = accounts.get(i);
      if (!account.hasSize() && account.weight == 0) {
        continue;
      }
      if (account.isSizeUnproven() && free > budget / 2) {
        // Its few entries may have been charged with the whole application. A limit from that
        // would shed on an empty heap, and stand until a collection that may be far off.
        account.maximumWeight = Long.MAX_VALUE;
      } else if (sheds) {
        // Each may take all that is free. They cannot overshoot by more than one nursery.
        double bytes = Math.max(Math.max(shares[i], least), free > 0 ? account.bytes() + free : 0);
        // Rounded up, or a cache whose few entries are thought huge could never learn better.
        account.maximumWeight =
            settle(account.maximumWeight, Math.ceil(bytes / account.unitBytes()));
      }
      double protectedBytes = protectedShares[i] + spareProtection / wants.length;
      account.maximumProtectedWeight =
          settle(account.maximumProtectedWeight, protectedBytes / account.unitBytes());
    }
  }

  private static double[] divideAboveLeast(
      double budget, double least, double[] wants, double[] weights) {
    double[] beyond = Arrays.stream(wants).map(want -> Math.max(0, want - least)).toArray();
    double reserved = Arrays.stream(wants).sum() - Arrays.stream(beyond).sum();
    double[] shares = FairShares.divide(budget - reserved, beyond, weights);
    Arrays.setAll(shares, i -> shares[i] + wants[i] - beyond[i]);
    return shares;
  }

  /** A cache may at most double: a small one with a bound of its own must not claim much. */
  private static double want(Account account, double budget, double stored) {
    if (account.weight == 0 && account.weighsBytes) {
      return account.insertedBytes(); // Each of its values may be larger than any step.
    }
    double step = STEP_SHARE * budget * account.insertedBytes() / Math.max(1, stored);
    return account.bytes() + Math.min(step, account.bytes());
  }

  private static double[] weighActivity(List<Account> accounts, double budget, double stored) {
    double kept = Math.exp(-stored / Math.max(1, MEMORY_SHARE * budget));
    double total = 0;
    for (Account account : accounts) {
      account.activity = account.activity * kept + account.requests;
      total += account.activity;
    }
    double least = 1 + IDLE_ACTIVITY * total / Math.max(1, accounts.size());
    return accounts.stream().mapToDouble(account -> account.activity + least).toArray();
  }

  private static long settle(long current, double wanted) {
    return Math.abs(wanted - current) <= DEAD_BAND * wanted ? current : (long) wanted;
  }
}
