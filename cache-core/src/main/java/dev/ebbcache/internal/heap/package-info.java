/** What a cache and its heap budget know of each other. */
@NullMarked
package dev.ebbcache.internal.heap;

import org.jspecify.annotations.NullMarked;
