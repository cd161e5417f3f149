/**
 * What the resource cache needs of the cleaner, for its values and leases. The machinery behind
 * these interfaces is in {@code dev.ebbcache.cleanup}.
 */
@NullMarked
package dev.ebbcache.internal.cleanup;

import org.jspecify.annotations.NullMarked;
