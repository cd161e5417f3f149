package dev.ebbcache.internal.heap;

import java.util.List;

/** Turns a budget in bytes into each cache's limits: the busier the cache, the larger its share. */
final class Allocator {
  /** How far a cache that is storing may grow at the others' expense before the next reading. */
  private static final double STEP_SHARE = 0.05;

  /** An idle cache counts as this share of an average one, so that it is not emptied outright. */
  private static final double IDLE_ACTIVITY = 0.05;

  /** Activity fades by a factor of e each time the caches have stored this share of the budget. */
  private static final double MEMORY_SHARE = 0.25;

  /** A new limit restarts Caffeine's own adaptation, so smaller changes are not passed on. */
  private static final double DEAD_BAND = 0.02;

  private Allocator() {}

  /** Sets the accounts' limits. Without {@code sheds}, it sets only those on protection. */
  static void allocate(List<Account> accounts, double budget, double protection, boolean sheds) {
    double[] weights = weighActivity(accounts, budget);
    double[] wants = new double[accounts.size()];
    double free = budget;
    for (int i = 0; i < wants.length; i++) {
      Account account = accounts.get(i);
      double step = STEP_SHARE * (account.inserted > 0 ? budget : account.bytes());
      wants[i] = account.bytes() + step;
      free -= account.bytes();
    }
    double[] shares = FairShares.divide(budget, wants, weights);
    double[] protectedShares = FairShares.divide(protection, wants, weights);
    for (int i = 0; i < wants.length; i++) {
      Account account = accounts.get(i);
      if (!account.hasSize() && account.weight == 0) {
        continue;
      }
      if (sheds) {
        // Each may take all that is free. They cannot overshoot by more than one nursery.
        double bytes = free > 0 ? Math.max(shares[i], account.bytes() + free) : shares[i];
        account.maximumWeight = settle(account.maximumWeight, bytes / account.unitBytes());
      }
      account.maximumProtectedWeight =
          settle(account.maximumProtectedWeight, protectedShares[i] / account.unitBytes());
    }
  }

  private static double[] weighActivity(List<Account> accounts, double budget) {
    double stored = accounts.stream().mapToDouble(a -> a.inserted * a.unitBytes()).sum();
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
