/**
 * The heap-pressure benchmark: hit rate and collector work while an application's own memory use
 * comes and goes. {@link dev.ebbcache.benchmarks.pressure.PressureBenchmark} is the command.
 */
@NullMarked
package dev.ebbcache.benchmarks.pressure;

import org.jspecify.annotations.NullMarked;
