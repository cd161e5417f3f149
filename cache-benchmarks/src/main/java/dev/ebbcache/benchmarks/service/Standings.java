package dev.ebbcache.benchmarks.service;

import dev.ebbcache.benchmarks.service.Contender.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** The results of one workload: for each contender, one in each round that it ran. */
final class Standings {
  final Workload workload;

  private final Map<Contender, List<Result>> results = new LinkedHashMap<>();

  Standings(Workload workload, List<Result> firstRound) {
    this.workload = workload;
    firstRound.forEach(this::add);
  }

  void add(Result result) {
    results.computeIfAbsent(result.contender(), unused -> new ArrayList<>()).add(result);
  }

  List<Contender> contenders() {
    return List.copyOf(results.keySet());
  }

  List<Result> of(Contender contender) {
    return results.getOrDefault(contender, List.of());
  }

  List<Result> firstRound() {
    return results.values().stream().map(rounds -> rounds.get(0)).toList();
  }

  /** The fastest of those that survived the first round. */
  Optional<Contender> fastest(Predicate<Contender> among) {
    return firstRound().stream()
        .filter(result -> result.survived() && among.test(result.contender()))
        .max(Comparator.comparingDouble(result -> result.judged(workload).speed()))
        .map(Result::contender);
  }

  /** The fastest hand-sized cache; with spikes, the fastest peer of any kind. */
  Optional<Contender> peer() {
    return fastest(workload.hasSpikes() ? contender -> !contender.isEbb() : Contender::isSized);
  }

  Optional<Contender> softValues() {
    return fastest(contender -> contender.kind() == Kind.CAFFEINE_SOFT);
  }

  /** Ebb, and the peers against which it has a target. */
  List<Contender> finalists() {
    List<Contender> finalists =
        new ArrayList<>(contenders().stream().filter(Contender::isEbb).toList());
    peer().ifPresent(finalists::add);
    softValues().filter(soft -> workload.hasSpikes()).ifPresent(finalists::add);
    return finalists.stream().distinct().toList();
  }

  /** A figure from each round that the contender survived, in ascending order. */
  double[] figures(Contender contender, ToDoubleFunction<Result> figure) {
    return of(contender).stream().filter(Result::survived).mapToDouble(figure).sorted().toArray();
  }

  /** A figure from each round that both ran and survived, in ascending order. */
  double[] figures(Contender one, Contender other, ToDoubleBiFunction<Result, Result> figure) {
    List<Result> ones = of(one);
    List<Result> others = of(other);
    return IntStream.range(0, Math.min(ones.size(), others.size()))
        .filter(round -> ones.get(round).survived() && others.get(round).survived())
        .mapToDouble(round -> figure.applyAsDouble(ones.get(round), others.get(round)))
        .sorted()
        .toArray();
  }

  /** Unlike an interpolating percentile, this copes with infinite figures. NaN if there is none. */
  static double median(double[] ascending) {
    int count = ascending.length;
    return count == 0 ? Double.NaN : (ascending[(count - 1) / 2] + ascending[count / 2]) / 2;
  }
}
