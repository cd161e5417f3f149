/** Waiting for another thread's work on one key, with deadlocks turned into exceptions. */
@NullMarked
package dev.ebbcache.internal.flight;

import org.jspecify.annotations.NullMarked;
