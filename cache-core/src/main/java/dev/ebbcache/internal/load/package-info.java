/** Loading for a soft cache: singly, in bulk, through futures and in the background. */
@NullMarked
package dev.ebbcache.internal.load;

import org.jspecify.annotations.NullMarked;
