/**
 * Concurrent maps that forget an entry once the garbage collector has taken its key or its value.
 *
 * <p>{@link dev.ebbcache.map.WeakKeyMap} attaches data to objects, {@link
 * dev.ebbcache.map.WeakValueMap} finds objects that are still in use, and {@link
 * dev.ebbcache.map.WeakInterner} keeps one instance of each distinct value. A {@link
 * dev.ebbcache.drain.Drainer} removes their dead entries, also while nobody touches them.
 */
@NullMarked
package dev.ebbcache.map;

import org.jspecify.annotations.NullMarked;
