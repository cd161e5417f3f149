package dev.ebbcache.internal.size;

import java.util.ArrayList;
import java.util.List;
import java.util.Spliterator;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Draws entries from a hash table without iterating over it.
 *
 * <p>Halving the table's spliterator again and again cuts it into slices of a few entries, and
 * reaches any one slice in logarithmic time. Whole slices are drawn, so every entry has the same
 * chance however the keys cluster. They come in an order that spreads evenly over the table and
 * repeats none until all have come, since keys such as numbers lie there in order of rank.
 */
final class TableSampler implements Consumer<Sized<?>> {
  private static final int ENTRIES_PER_SLICE = 4;

  /** Bounds a slice of keys that cluster or collide. */
  private static final int LARGEST_SLICE = 64;

  /** Multiples of the golden ratio lie as evenly as any sequence can, wherever it is cut off. */
  private static final double STRIDE = 0.6180339887498949;

  private static final int SPLITS_IN_A_STEP = 4;
  private static final int EMPTY_BINS_IN_A_STEP = 128;
  private static final int DEEPEST = 30;

  private final Supplier<? extends Spliterator<? extends Sized<?>>> table;
  private final int depth;
  private final int tableDepth;
  private final List<Sized<?>> slice = new ArrayList<>();

  TableSampler(Supplier<? extends Spliterator<? extends Sized<?>>> table, long entryCount) {
    this.table = table;
    int splits = 0;
    Spliterator<?> part = table.get();
    while (splits < DEEPEST && part.trySplit() != null) {
      splits++;
    }
    tableDepth = splits;
    long slices = Math.max(1, entryCount / ENTRIES_PER_SLICE);
    depth = Math.min(tableDepth, Long.SIZE - 1 - Long.numberOfLeadingZeros(slices));
  }

  long sliceCount() {
    return 1L << depth;
  }

  /** The work of drawing a slice. A table that was once full stays large, and is slow to scan. */
  long stepsPerSlice() {
    return 1 + depth / SPLITS_IN_A_STEP + (1L << (tableDepth - depth)) / EMPTY_BINS_IN_A_STEP;
  }

  /** The slice whose turn it is. The list is valid until the next call. */
  List<Sized<?>> draw(long turn) {
    long place = turn * ((long) (STRIDE * sliceCount()) | 1);
    Spliterator<? extends Sized<?>> part = table.get();
    for (int bit = depth - 1; bit >= 0; bit--) {
      Spliterator<? extends Sized<?>> half = part.trySplit();
      if (half != null && ((place >> bit) & 1) != 0) {
        part = half;
      }
    }
    return entriesOf(part);
  }

  /** The first entries of the table, for when the keys cluster so that the slices were empty. */
  List<Sized<?>> drawFirst() {
    return entriesOf(table.get());
  }

  private List<Sized<?>> entriesOf(Spliterator<? extends Sized<?>> part) {
    slice.clear();
    boolean more = true;
    while (more && slice.size() < LARGEST_SLICE) {
      more = part.tryAdvance(this);
    }
    return slice;
  }

  @Override
  public void accept(Sized<?> entry) {
    slice.add(entry);
  }
}
