/** The key, value and entry views of the weak maps and of the soft cache. */
@NullMarked
package dev.ebbcache.internal.view;

import org.jspecify.annotations.NullMarked;
