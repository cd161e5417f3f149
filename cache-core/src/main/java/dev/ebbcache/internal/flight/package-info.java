/** One piece of work at a time on each key, with deadlocks turned into exceptions. */
@NullMarked
package dev.ebbcache.internal.flight;

import org.jspecify.annotations.NullMarked;
