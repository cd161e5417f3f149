package dev.ebbcache.demo;

import java.nio.ByteBuffer;

/** A square of a picture of the Mandelbrot set: slow to draw, and large to keep. */
final class Tile {
  private static final int TILES_ACROSS = 100;
  private static final int PIXELS_ACROSS = 96;
  private static final int MAX_ITERATIONS = 16;

  static final int COUNT = TILES_ACROSS * TILES_ACROSS;
  static final int BYTES = PIXELS_ACROSS * PIXELS_ACROSS * Integer.BYTES;

  private final int[] pixels = new int[PIXELS_ACROSS * PIXELS_ACROSS];

  /** Draws the tile with this number, which is less than {@link #COUNT}. */
  Tile(int number) {
    int left = number % TILES_ACROSS * PIXELS_ACROSS;
    int top = number / TILES_ACROSS * PIXELS_ACROSS;
    double scale = 3.0 / (TILES_ACROSS * PIXELS_ACROSS);
    for (int row = 0; row < PIXELS_ACROSS; row++) {
      for (int column = 0; column < PIXELS_ACROSS; column++) {
        pixels[row * PIXELS_ACROSS + column] =
            colourAt((left + column) * scale - 2, (top + row) * scale - 1.5);
      }
    }
  }

  private static int colourAt(double real, double imaginary) {
    double x = 0;
    double y = 0;
    int iterations = 0;
    while (iterations < MAX_ITERATIONS && x * x + y * y < 4) {
      double nextX = x * x - y * y + real;
      y = 2 * x * y + imaginary;
      x = nextX;
      iterations++;
    }
    return 0x030b0f * iterations;
  }

  /** A fresh copy of the pixels, as they go to a client or a file. */
  byte[] encode() {
    ByteBuffer bytes = ByteBuffer.allocate(BYTES);
    bytes.asIntBuffer().put(pixels);
    return bytes.array();
  }
}
