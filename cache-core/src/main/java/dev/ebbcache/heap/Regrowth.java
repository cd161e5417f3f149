package dev.ebbcache.heap;

/**
 * Lets caches that have given way to the application try again.
 *
 * <p>When the application drops its data, only a collection of the old objects shows it, and caches
 * that stay within their limit may never cause one. So after a wait they get back a growing part of
 * what they gave up. That ends in such a collection; if the data is still there, the next wait is
 * twice as long. Data that outlasts the longest wait is taken to be permanent, unless it starves
 * the caches. Even that belief is tried, rarely, so that none holds for good unchecked.
 */
final class Regrowth {
  private static final double FIRST_WAIT_SECONDS = 0.4;
  private static final double LONGEST_WAIT_SECONDS = 60;

  /** After this long unconfirmed, the caches grow for the longest wait and stay for as long. */
  private static final double RARE_WAIT_SECONDS = 600;

  /** A budget above this share of the usual one is not worth a collection soon. */
  private static final double NEARLY_ALL = 0.75;

  private double wait = FIRST_WAIT_SECONDS;
  private double waited;
  private double unconfirmed;
  private double usual;
  private boolean waiting;

  /**
   * Returns the bytes that the caches may take on top of the budget.
   *
   * @param most the budget beside an application that holds nothing
   * @param starvedBelow the least budget that counts as usual
   * @param confirmed whether the collector has just been through the old objects
   * @param seconds the time since the last call
   */
  double allowance(
      double budget, double most, double starvedBelow, boolean confirmed, double seconds) {
    usual = Math.min(most, Math.max(usual, Math.max(budget, 2 * starvedBelow)));
    // One long pause of the collector must not use up the wait.
    waited += Math.min(seconds, wait / 2);
    boolean fruitless = unconfirmed > RARE_WAIT_SECONDS + 2 * LONGEST_WAIT_SECONDS;
    unconfirmed =
        confirmed || fruitless ? 0 : unconfirmed + Math.min(seconds, LONGEST_WAIT_SECONDS);
    boolean wasWaiting = waiting;
    waiting = budget < NEARLY_ALL * usual;
    if (!waiting || !wasWaiting) {
      wait = FIRST_WAIT_SECONDS;
      waited = 0;
    } else if (confirmed) {
      if (waited > wait) {
        backOff(budget);
      }
      waited = 0;
    }
    return Math.max(
        ramp(waited - wait, wait) * (usual - budget),
        ramp(unconfirmed - RARE_WAIT_SECONDS, LONGEST_WAIT_SECONDS) * Math.max(0, most - budget));
  }

  private static double ramp(double seconds, double length) {
    return Math.max(0, Math.min(1, seconds / length));
  }

  private void backOff(double budget) {
    if (wait >= LONGEST_WAIT_SECONDS) {
      usual = budget;
    }
    wait = Math.min(LONGEST_WAIT_SECONDS, 2 * wait);
  }
}
