package dev.ebbcache.benchmarks.service;

import dev.ebbcache.benchmarks.service.Contender.Kind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;

/**
 * Decides which trials a workload needs. The first round runs every contender and finds the best
 * peer. Later rounds repeat only the comparisons that are judged, each in the opposite order to the
 * last, so that a host whose speed drifts favours nobody.
 */
final class Contest {
  /** The sizes, in percent of the heap, by which a sweep is widened. */
  private static final NavigableSet<Integer> SIZES =
      new TreeSet<>(List.of(1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90));

  /** Runs one trial. */
  interface Runner {
    Result run(Contender contender, int round) throws IOException, InterruptedException;
  }

  private Contest() {}

  static Standings hold(Workload workload, List<Contender> contenders, int rounds, Runner runner)
      throws IOException, InterruptedException {
    List<Result> first = new ArrayList<>();
    for (Contender contender : contenders) {
      first.add(runner.run(contender, 1));
    }
    Standings standings = new Standings(workload, first);
    for (var next = nextSize(standings); next.isPresent(); next = nextSize(standings)) {
      first.add(runner.run(next.get(), 1));
      standings = new Standings(workload, first);
    }
    List<Contender> finalists = new ArrayList<>(standings.finalists());
    for (int round = 2; round <= rounds; round++) {
      Collections.reverse(finalists);
      for (Contender contender : finalists) {
        standings.add(runner.run(contender, round));
      }
    }
    return standings;
  }

  /** If the best size is at an end of a sweep, a better one may lie beyond it. */
  private static Optional<Contender> nextSize(Standings standings) {
    Optional<Contender> best = standings.fastest(Contender::isSized);
    if (best.isEmpty()) {
      return Optional.empty();
    }
    Kind kind = best.get().kind();
    int percent = best.get().percent();
    var tried =
        standings.contenders().stream()
            .filter(contender -> contender.kind() == kind)
            .mapToInt(Contender::percent)
            .summaryStatistics();
    if (tried.getCount() == 1 || (percent > tried.getMin() && percent < tried.getMax())) {
      return Optional.empty();
    }
    return Optional.ofNullable(
            percent == tried.getMin() ? SIZES.lower(percent) : SIZES.higher(percent))
        .map(size -> new Contender(kind, size));
  }
}
