/**
 * A map-tile service that uses each part of Ebb in a small heap. {@link dev.ebbcache.demo.Demo}
 * runs it; {@code TileService} is the part to read as an example.
 */
@NullMarked
package dev.ebbcache.demo;

import org.jspecify.annotations.NullMarked;
