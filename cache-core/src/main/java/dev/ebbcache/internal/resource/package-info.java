/** Opens, keeps and closes the values of a resource cache. */
@NullMarked
package dev.ebbcache.internal.resource;

import org.jspecify.annotations.NullMarked;
