package dev.ebbcache.internal.workers;

import dev.ebbcache.internal.drain.LinkedTask;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A real pool on a clock of its own. It plays the pool's workers and watchdog, without threads. */
final class SimulatedPool {
  static final Duration TICK = Duration.ofNanos(50_000);
  static final Duration WORKER_LIFE = Duration.ofNanos(Staffing.WORKER_LIFE_NANOS);

  static final int PROCESSORS = 2;

  final WorkerPool pool;

  /** The workers, each with the task that it is running or null. */
  private final Map<Worker, Job> workers = new LinkedHashMap<>();

  private final List<Source> floods = new ArrayList<>();
  private final List<Source> steady = new ArrayList<>();

  /** Close to overflow, as {@link System#nanoTime} may be. */
  private long now = Long.MAX_VALUE - 1_000_000_000L;

  private long roundAt = now;
  private long untilRound = Long.MAX_VALUE;
  int hired;
  int rounds;

  SimulatedPool(int core, int spares) {
    pool = new WorkerPool("worker", core, spares, PROCESSORS, /* runsCallbacks= */ true);
  }

  /** Returns a lane each of whose tasks takes this long. */
  Source lane(Duration taskTime) {
    return new Source(taskTime);
  }

  int workerCount() {
    return workers.size();
  }

  void run(Duration time) {
    for (long ticks = time.dividedBy(TICK); ticks > 0; ticks--) {
      floods.forEach(lane -> lane.submit(20 - lane.queue.size()));
      steady.forEach(lane -> lane.submit(1 - lane.queue.size()));
      if (now - roundAt >= untilRound) {
        makeRound();
      }
      workers.replaceAll(this::step);
      workers.keySet().removeIf(worker -> worker.gone);
      now += TICK.toNanos();
    }
  }

  private void makeRound() {
    Staffing.Round found = pool.staffing.inspect(now, Long.MAX_VALUE);
    for (int i = found.vacancies + (found.toReplace == null ? 0 : 1); i > 0; i--) {
      workers.put(pool.hire(), null);
      hired++;
    }
    if (found.toReplace != null) {
      pool.retire(found.toReplace);
    }
    rounds++;
    roundAt = now;
    untilRound = found.untilNext;
  }

  private Job step(Worker worker, Job job) {
    if (job != null) {
      if (now - worker.startedAt < job.lane.taskTime.toNanos()) {
        return job;
      }
      job.lane.completed++;
      worker.cpuNanos = job.lane.computes ? cpuNanosOf(job.lane.taskTime) : 0;
    }
    Job next = (Job) pool.next(worker, now);
    if (next != null) {
      next.lane.started++;
      next.lane.longestWait = Math.max(next.lane.longestWait, now - next.submittedAt);
    }
    return next;
  }

  /** The running tasks have equal parts of the processors. */
  private long cpuNanosOf(Duration time) {
    return time.toNanos() * PROCESSORS / Math.max(PROCESSORS, pool.scheduler.running);
  }

  /** One lane's tasks, and what became of them. */
  final class Source {
    final TaskQueue queue = new TaskQueue(pool, new FailureLog("map", null, null));
    Duration taskTime;
    boolean computes;
    int started;
    int completed;
    private long longestWait;

    private Source(Duration taskTime) {
      this.taskTime = taskTime;
    }

    Source submit(int count) {
      for (int i = 0; i < count; i++) {
        Job job = new Job(this, now);
        if (pool.submit(queue, job, job, 1)) {
          untilRound = 0;
        }
      }
      return this;
    }

    /** From now on it always has tasks waiting. */
    Source flood() {
      floods.add(this);
      return this;
    }

    /** From now on it gets a task whenever it has run empty, so it is busy but keeps up. */
    Source steady() {
      steady.add(this);
      return this;
    }

    /** Its tasks spend their time on a processor, rather than waiting. */
    Source computing() {
      computes = true;
      return this;
    }

    Duration longestWait() {
      return Duration.ofNanos(longestWait);
    }

    Duration timeTaken() {
      return Duration.ofNanos(queue.taskNanos());
    }
  }

  private static final class Job extends LinkedTask {
    final Source lane;
    final long submittedAt;

    Job(Source lane, long submittedAt) {
      this.lane = lane;
      this.submittedAt = submittedAt;
    }

    @Override
    public void run() {
      throw new AssertionError("a simulated task only takes time");
    }
  }
}
