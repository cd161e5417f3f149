/**
 * The heap budget's machinery: readings from the collector, the control law, and the caches'
 * shares.
 */
@NullMarked
package dev.ebbcache.internal.heap;

import org.jspecify.annotations.NullMarked;
