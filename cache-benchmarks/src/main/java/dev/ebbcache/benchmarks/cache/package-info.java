/** The soft cache's speed, beside Caffeine's and Guava's. */
@NullMarked
package dev.ebbcache.benchmarks.cache;

import org.jspecify.annotations.NullMarked;
