/** The soft cache's own speed, bytes, start and hit rates, beside Caffeine's. */
@NullMarked
package dev.ebbcache.benchmarks.cache;

import org.jspecify.annotations.NullMarked;
