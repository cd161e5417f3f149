package dev.ebbcache.benchmarks.service;

import dev.ebbcache.benchmarks.Keys;
import dev.ebbcache.benchmarks.service.Sample.CacheState;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;
import org.apache.commons.math3.random.RandomGenerator;
import org.apache.commons.math3.random.Well19937c;
import org.jspecify.annotations.Nullable;

/**
 * The application under test: its caches, its own data, and clients that make one request after
 * another. Keys are drawn as they are needed, so that they take no room in the heap.
 */
final class Service {
  private static final int OWN_ROW_BYTES = 1 << 10;
  private static final int LATENCY_DIGITS = 2;

  enum Phase {
    WARM_UP,
    MEASURED,
    OVER
  }

  /** What the clients of one cache share. */
  private record Station(
      Subject cache, AtomicLong position, LongAdder requests, LongAdder misses) {}

  final Spike spike;

  /** Never read: it is here for the collector to trace. */
  final List<Object> ownData;

  private final Contender contender;
  private final Workload workload;
  private final @Nullable Trace trace;
  private final List<Station> stations;
  private final List<Client> clients;
  private volatile Phase phase = Phase.WARM_UP;

  Service(Contender contender, Workload workload, @Nullable Trace trace) {
    this.contender = contender;
    this.workload = workload;
    this.trace = trace;
    spike = new Spike(workload);
    ownData =
        LongStream.range(0, workload.heap * workload.ownPercent / 100 / OWN_ROW_BYTES)
            .mapToObj(id -> ValueShape.ROW.create(id, OWN_ROW_BYTES))
            .toList();
    stations =
        contender.build(workload).stream()
            .map(cache -> new Station(cache, new AtomicLong(), new LongAdder(), new LongAdder()))
            .toList();
    clients = IntStream.range(0, workload.threads).mapToObj(Client::new).toList();
    enter(Phase.WARM_UP);
  }

  List<? extends Runnable> clients() {
    return clients;
  }

  void enter(Phase next) {
    List<Subject> caches = stations.stream().map(Station::cache).toList();
    contender.size(caches, workload, workload.traffic(next == Phase.WARM_UP));
    phase = next;
  }

  List<CacheState> caches(boolean explained) {
    return stations.stream()
        .map(
            station ->
                new CacheState(
                    station.requests().sum(),
                    station.misses().sum(),
                    station.cache().size().getAsLong(),
                    explained ? station.cache().explanation().get() : ""))
        .toList();
  }

  /** May be called once the clients have ended. */
  Extremes extremes() {
    Histogram all = new Histogram(LATENCY_DIGITS);
    clients.forEach(client -> all.add(client.latencies));
    return new Extremes(
        all.getValueAtPercentile(99.9),
        all.getMaxValue(),
        clients.stream()
            .filter(client -> client.mostMisses >= 0)
            .mapToDouble(client -> 1 - (double) client.mostMisses / Extremes.WINDOW)
            .min()
            .orElse(Double.NaN));
  }

  /** One thread's requests. */
  private final class Client implements Runnable {
    private final int id;
    private final Histogram latencies = new Histogram(LATENCY_DIGITS);

    /** The most misses in one whole window, or -1 before the first has ended. */
    private long mostMisses = -1;

    Client(int id) {
      this.id = id;
    }

    @Override
    public void run() {
      RandomGenerator random = new Well19937c(workload.seed + id);
      serve(Phase.WARM_UP, random);
      serve(Phase.MEASURED, random);
    }

    private void serve(Phase current, RandomGenerator random) {
      Route[] routes = routes(workload.traffic(current == Phase.WARM_UP), random);
      boolean spikes = current == Phase.MEASURED && workload.hasSpikes();
      latencies.reset();
      mostMisses = -1;
      // A window is a call of its own, so that the compiled code outlives the warm-up.
      while (phase == current) {
        mostMisses = Math.max(mostMisses, serveWindow(current, routes, random, spikes));
      }
    }

    /** Returns the number of misses, or -1 if the phase ended first. */
    private int serveWindow(Phase current, Route[] routes, RandomGenerator random, boolean spikes) {
      int misses = 0;
      long began = System.nanoTime();
      for (int i = 0; i < Extremes.WINDOW; i++) {
        if (phase != current) {
          return -1;
        }
        if (spikes) {
          spike.advance();
        }
        misses += routes[random.nextInt(routes.length)].request() ? 0 : 1;
        long ended = System.nanoTime();
        latencies.recordValue(ended - began);
        began = ended;
      }
      return misses;
    }

    /** Lists the way to each cache as often as its weight says. */
    private Route[] routes(List<Traffic> traffic, RandomGenerator random) {
      return IntStream.range(0, traffic.size())
          .boxed()
          .flatMap(
              i -> {
                Route route = new Route(stations.get(i), traffic.get(i), random);
                return Stream.generate(() -> route).limit(traffic.get(i).weight());
              })
          .toArray(Route[]::new);
    }
  }

  /** One thread's requests to one cache, and the loader for their misses. */
  private final class Route implements Function<Long, Object> {
    private final Station station;
    private final Traffic traffic;
    private final LongSupplier keys;

    /** Gives what a request allocates a way out, so that the compiler cannot remove it. */
    private final AtomicReference<@Nullable Object> sink = new AtomicReference<>();

    private boolean missed;

    Route(Station station, Traffic traffic, RandomGenerator random) {
      this.station = station;
      this.traffic = traffic;
      keys =
          trace == null
              ? traffic.pattern().keys(traffic.keys(), station.position(), random)
              : trace.keys(station.position());
    }

    /** Returns whether the request hit. */
    boolean request() {
      missed = false;
      Long key = Keys.scatter(keys.getAsLong() + traffic.keyOffset());
      Subject cache = station.cache();
      if (!workload.readThenPut) {
        sink.lazySet(cache.get().apply(key, this));
      } else if (cache.getIfPresent().apply(key) == null) {
        cache.put().accept(key, apply(key));
      }
      sink.lazySet(new byte[(int) workload.garbage]);
      station.requests().increment();
      if (missed) {
        station.misses().increment();
      }
      return !missed;
    }

    @Override
    public Object apply(Long key) {
      missed = true;
      long end = System.nanoTime() + traffic.missNanos();
      for (long left = traffic.missNanos(); left > 0; left = end - System.nanoTime()) {
        if (workload.waiting) {
          LockSupport.parkNanos(left);
        }
      }
      return workload.shape.create(key, workload.valueSize);
    }
  }
}
