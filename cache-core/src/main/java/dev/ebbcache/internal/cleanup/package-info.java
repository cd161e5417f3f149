/**
 * The machinery behind {@code ResourceCleaner}, which {@code ResourceCache} also uses for its
 * values and leases. {@link dev.ebbcache.internal.cleanup.Registry} has the overview.
 */
@NullMarked
package dev.ebbcache.internal.cleanup;

import org.jspecify.annotations.NullMarked;
