/**
 * The whole-service benchmark: what an application gains and pays for its caches, in a steady
 * state, after a change and while its own memory use spikes.
 *
 * <p>{@link dev.ebbcache.benchmarks.service.ServiceBenchmark} is the command. For each {@code
 * Workload} it holds a {@code Contest}, in which each {@code Contender} runs as a {@code Trial} in
 * a JVM of its own. The {@code Standings} compare their results.
 */
@NullMarked
package dev.ebbcache.benchmarks.service;

import org.jspecify.annotations.NullMarked;
