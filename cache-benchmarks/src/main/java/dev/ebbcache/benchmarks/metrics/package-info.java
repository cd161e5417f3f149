/** What it costs to read {@code EbbMetrics}' meters. */
@NullMarked
package dev.ebbcache.benchmarks.metrics;

import org.jspecify.annotations.NullMarked;
