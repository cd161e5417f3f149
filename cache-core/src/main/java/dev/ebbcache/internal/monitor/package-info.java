/**
 * Watches the garbage collector. A {@link dev.ebbcache.internal.monitor.HeapMonitor} gives one
 * {@link dev.ebbcache.internal.monitor.HeapReading} after each collection, the same for every
 * collector and JDK.
 */
@NullMarked
package dev.ebbcache.internal.monitor;

import org.jspecify.annotations.NullMarked;
