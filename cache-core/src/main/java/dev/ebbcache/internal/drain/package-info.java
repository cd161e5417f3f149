/**
 * The drainer's machinery. Components reach it through {@link dev.ebbcache.internal.drain.Lane}.
 */
@NullMarked
package dev.ebbcache.internal.drain;

import org.jspecify.annotations.NullMarked;
