/**
 * Estimates what the entries of a cache weigh, by walking a sample of them in the background.
 * {@link dev.ebbcache.internal.size.EntrySizes} is the way in.
 */
@NullMarked
package dev.ebbcache.internal.size;

import org.jspecify.annotations.NullMarked;
