/** {@code ResourceCleaner}, with its default options, beside {@link java.lang.ref.Cleaner}. */
@NullMarked
package dev.ebbcache.benchmarks.cleanup;

import org.jspecify.annotations.NullMarked;
