/**
 * The sizing law: each byte goes where it saves most time, and none is kept that costs more time
 * than it saves.
 *
 * <p>A cache reports its lookups to a {@link dev.ebbcache.internal.law.Demand}. From that, its
 * {@link dev.ebbcache.internal.law.Worth} tells what each further byte would save. {@link
 * dev.ebbcache.internal.law.CollectorCost} tells what a byte costs, and {@link
 * dev.ebbcache.internal.law.SizingLaw} weighs one against the other.
 */
@NullMarked
package dev.ebbcache.internal.law;

import org.jspecify.annotations.NullMarked;
