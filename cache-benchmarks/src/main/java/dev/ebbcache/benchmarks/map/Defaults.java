package dev.ebbcache.benchmarks.map;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The settings that this package's suites inherit. When the workers fill every core, {@code
 * -Xbatch} keeps the compiler from lagging into the measurement.
 */
@State(Scope.Benchmark)
@Threads(2)
@Fork(
    value = 3,
    jvmArgs = {"-XX:+UseG1GC", "-Xbatch", "-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch"})
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
public abstract class Defaults {}
