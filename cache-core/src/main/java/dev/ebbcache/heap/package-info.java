/** How much of the heap the soft caches may use. */
@NullMarked
package dev.ebbcache.heap;

import org.jspecify.annotations.NullMarked;
