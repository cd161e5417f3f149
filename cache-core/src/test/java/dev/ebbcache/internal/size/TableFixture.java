package dev.ebbcache.internal.size;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.CacheLane;
import dev.ebbcache.internal.drain.HousekeepingLane;
import dev.ebbcache.internal.protect.Protectable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;

/** As much of a cache as sizing and protection need. */
public abstract class TableFixture {
  protected final Drainer drainer = Drainer.builder().build();
  protected final HousekeepingLane lane = CacheLane.open(drainer, "cache", "sized").housekeeping();
  protected final ConcurrentHashMap<Long, Entry> table = new ConcurrentHashMap<>();
  protected final AtomicInteger tableReads = new AtomicInteger();
  protected final AtomicInteger changes = new AtomicInteger();
  protected final EntrySizes sizes =
      new EntrySizes(
          lane,
          () -> {
            tableReads.incrementAndGet();
            return table.values().spliterator();
          },
          table::size,
          changes::incrementAndGet);

  @AfterEach
  void closeDrainer() {
    drainer.close();
    assertThat(lane.failedTaskCount()).isZero();
  }

  protected final Entry store(long key, Object value) {
    Entry entry = new Entry(key, value);
    table.put(key, entry);
    return entry;
  }

  protected final void flush() {
    assertThat(drainer.flush(PATIENCE)).isTrue();
  }

  /** Its weight is its value, if that is a number. */
  protected final class Entry extends Protectable<Object> {
    public final Long key;

    Entry(Long key, Object value) {
      super(value, lane.queue());
      this.key = key;
    }

    @Override
    public Object heldKey() {
      return key;
    }

    @Override
    public int weight() {
      return get() instanceof Integer weight ? weight : 1;
    }
  }
}
