/**
 * Spring's cache abstraction on {@link dev.ebbcache.cache.SoftCache}.
 *
 * <p>In Spring Boot, {@link dev.ebbcache.spring.EbbAutoConfiguration} sets everything up from the
 * {@code ebb.*} properties. Elsewhere, declare an {@link dev.ebbcache.spring.EbbCacheManager}.
 */
@NullMarked
package dev.ebbcache.spring;

import org.jspecify.annotations.NullMarked;
