/**
 * Gives many JVMs one view of data that lives in Redis: see {@link
 * dev.ebbcache.redis.RedisNearCache}.
 */
@NullMarked
package dev.ebbcache.redis;

import org.jspecify.annotations.NullMarked;
