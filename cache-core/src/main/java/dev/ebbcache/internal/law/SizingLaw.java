package dev.ebbcache.internal.law;

import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/**
 * Divides a budget between caches: a pure function, whose work grows with their number alone.
 *
 * <p>The budget is handed out in four rounds, each from what the last has left.
 *
 * <ol>
 *   <li>Every cache gets its least share.
 *   <li>Caches with a maximum of their own get what they want, since the user's word wins.
 *   <li>The others get bytes in the order of the time that they save, for as long as that is more
 *       than they cost.
 *   <li>Bytes that save nothing go to whoever wants them, if they cost next to nothing or if the
 *       cache is not to be trimmed for cost.
 * </ol>
 */
public final class SizingLaw {
  /** So that one vast maximum cannot empty them, the other caches keep a right to this share. */
  private static final double UNBOUNDED_SHARE = 0.25;

  /** An idle cache counts as this share of an average one, so that it is not emptied outright. */
  private static final double IDLE_WEIGHT = 0.05;

  /**
   * One cache's case for memory.
   *
   * @param want the most bytes that it could use soon
   * @param least what it gets in any case, if it wants it
   * @param bounded whether it has a maximum of its own
   * @param hitValue the share of the application's time that one more hit a second would save
   */
  public record Bid(
      Worth worth, double entryBytes, double want, double least, boolean bounded, double hitValue) {

    /** Whether it may be trimmed for cost. */
    public boolean pays() {
      return !bounded && worth.canBeJudged();
    }
  }

  /**
   * What memory costs.
   *
   * @param budget the most that the caches may hold together
   * @param free up to this total, no byte costs enough to count
   * @param affordable gives, for a gain in the share of time for each byte, the total at which a
   *     further byte costs as much
   */
  public record Terms(double budget, double free, DoubleUnaryOperator affordable) {}

  /**
   * The bytes from the end of the increment before up to {@code end}, all of which gain the same.
   */
  private record Increment(int cache, double end, double gain) implements Comparable<Increment> {
    @Override
    public int compareTo(Increment other) {
      return Double.compare(other.gain, gain);
    }
  }

  private final List<Bid> bids;
  private final Terms terms;
  private final double[] weights;
  private final double[] bytes;
  private double total;

  private SizingLaw(List<Bid> bids, Terms terms) {
    this.bids = bids;
    this.terms = terms;
    this.weights = activity(bids);
    this.bytes = new double[bids.size()];
  }

  /** Returns the bytes for each bid. */
  public static double[] divide(List<Bid> bids, Terms terms) {
    return new SizingLaw(bids, terms).divide();
  }

  /** Positive weights in proportion to how often the caches are asked. */
  public static double[] activity(List<Bid> bids) {
    double all = 0;
    for (Bid bid : bids) {
      all += bid.worth().requestsPerSecond();
    }
    double[] weights = new double[bids.size()];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = bids.get(i).worth().requestsPerSecond() + 1 + IDLE_WEIGHT * all / weights.length;
    }
    return weights;
  }

  private double[] divide() {
    double[] least = new double[bytes.length];
    double[] bounded = new double[bytes.length];
    double[] exempt = new double[bytes.length];
    double[] all = new double[bytes.length];
    double unbounded = 0;
    for (int i = 0; i < bytes.length; i++) {
      Bid bid = bids.get(i);
      all[i] = bid.want();
      least[i] = Math.min(bid.want(), bid.least());
      bounded[i] = bid.bounded() ? bid.want() : 0;
      exempt[i] = bid.pays() ? 0 : bid.want();
      unbounded += bid.bounded() ? 0 : bid.want() - least[i];
    }
    share(least, terms.budget());
    share(bounded, terms.budget() - Math.min(unbounded, UNBOUNDED_SHARE * terms.budget()));
    sell();
    share(bounded, terms.budget());
    share(all, Math.min(terms.free(), terms.budget()));
    share(exempt, terms.budget());
    return bytes;
  }

  /** Raises the caches toward their targets, busy ones faster, until all hold {@code until}. */
  private void share(double[] targets, double until) {
    double[] lacking = new double[bytes.length];
    for (int i = 0; i < bytes.length; i++) {
      lacking[i] = Math.max(0, targets[i] - bytes[i]);
    }
    double[] shares = FairShares.divide(Math.max(0, until - total), lacking, weights);
    for (int i = 0; i < bytes.length; i++) {
      give(i, shares[i]);
    }
  }

  private void sell() {
    for (Increment increment : incrementsByGain()) {
      double affordable =
          Math.max(terms.free(), terms.affordable().applyAsDouble(increment.gain()));
      double left = Math.min(terms.budget(), affordable) - total;
      if (left <= 0) {
        return;
      }
      give(
          increment.cache(),
          Math.max(0, Math.min(left, increment.end() - bytes[increment.cache()])));
    }
  }

  private List<Increment> incrementsByGain() {
    List<Increment> increments = new ArrayList<>();
    for (int i = 0; i < bytes.length; i++) {
      Bid bid = bids.get(i);
      MissCurve curve = bid.worth().curve();
      double scale = bid.worth().requestsPerSecond() * bid.hitValue() / bid.entryBytes();
      double end = 0;
      for (int piece = 0; piece < curve.pieces() && end < bid.want() && scale > 0; piece++) {
        end = Math.min(bid.want(), curve.endOf(piece) * bid.entryBytes());
        increments.add(new Increment(i, end, curve.gainIn(piece) * scale));
      }
    }
    increments.sort(null);
    return increments;
  }

  private void give(int cache, double amount) {
    bytes[cache] += amount;
    total += amount;
  }
}
