/** Reads the fields of users' objects, to find references that would keep a referent alive. */
@NullMarked
package dev.ebbcache.internal.reflect;

import org.jspecify.annotations.NullMarked;
