/**
 * Publishes the statistics of named components to Micrometer: see {@link
 * dev.ebbcache.metrics.EbbMetrics}. The jar holds {@code grafana-dashboard.json} and {@code
 * prometheus-alerts.yml} beside these classes.
 */
@NullMarked
package dev.ebbcache.metrics;

import org.jspecify.annotations.NullMarked;
