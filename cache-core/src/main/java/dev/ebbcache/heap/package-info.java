/**
 * How much of the heap the soft caches may use. A monitor reads the heap after each collection, the
 * controller turns the reading into limits, and the ledger carries them to the caches.
 */
@NullMarked
package dev.ebbcache.heap;

import org.jspecify.annotations.NullMarked;
