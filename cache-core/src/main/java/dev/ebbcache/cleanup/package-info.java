/**
 * Frees resources when they are closed or their owners die. Start at {@link
 * dev.ebbcache.cleanup.ResourceCleaner}.
 */
@NullMarked
package dev.ebbcache.cleanup;

import org.jspecify.annotations.NullMarked;
