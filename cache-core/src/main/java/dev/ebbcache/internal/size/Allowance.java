package dev.ebbcache.internal.size;

/**
 * Rations background work, counted in steps. A step is about the work of following one reference.
 *
 * <p>The work is counted and not timed, because a collector's pause or a lost processor in the
 * middle of it would look like work, and stop sizing for hundreds of times as long. For one thread
 * at a time.
 */
public final class Allowance {
  /** There from the start, so that a new cache is served without delay. */
  private static final double FIRST_GRANT = 200_000;

  private static final double MOST_SAVED = 40_000;

  /** A few milliseconds. The housekeeper also sheds, which must not have to wait for long. */
  private static final double MOST_AT_ONCE = 20_000;

  private final double stepsPerNano;
  private volatile double pace = 1;
  private double steps = FIRST_GRANT;
  private long earnedUntil = System.nanoTime();

  public Allowance(int stepsPerSecond) {
    stepsPerNano = stepsPerSecond / 1e9;
  }

  /** Leaves only this share of the steps, since other caches are busy too. For any thread. */
  public void pace(double share) {
    pace = share;
  }

  /** The steps that may be spent now. Negative while an overdraft is being paid off. */
  public long available() {
    long now = System.nanoTime();
    if (steps < MOST_SAVED) {
      steps = Math.min(MOST_SAVED, steps + (now - earnedUntil) * stepsPerNano);
    }
    earnedUntil = now;
    return (long) (pace * Math.min(MOST_AT_ONCE, steps));
  }

  /** An overdraft is limited, so that one dear piece of work does not stop all for minutes. */
  public void spend(long spent) {
    steps = Math.max(-MOST_AT_ONCE, steps - spent / pace);
  }
}
