/** Runs Caffeine's upkeep and expiry timers, also in an idle cache and on a full heap. */
@NullMarked
package dev.ebbcache.internal.upkeep;

import org.jspecify.annotations.NullMarked;
