/**
 * Threads that any number of task queues share by time. A {@link
 * dev.ebbcache.internal.workers.WorkerPool} hands out the tasks, and a {@link
 * dev.ebbcache.internal.workers.Watchdog} keeps it staffed.
 */
@NullMarked
package dev.ebbcache.internal.workers;

import org.jspecify.annotations.NullMarked;
