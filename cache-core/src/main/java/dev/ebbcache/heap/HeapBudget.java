package dev.ebbcache.heap;

import dev.ebbcache.Component;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.option.Options;
import org.jspecify.annotations.Nullable;

/**
 * Decides how much of the heap a group of soft caches may use, and makes them shed their coldest
 * entries before the collector would have to clear them all.
 *
 * <p>After each garbage collection the budget estimates what the rest of the application holds. The
 * caches may have most of the room between that and its ceiling. Each byte of it goes to the cache
 * where it saves most time, and none is kept that costs the collector more time than it saves,
 * unless the cache has a maximum of its own or the caches are small. The budget also caps what they
 * protect, together, at 15% of the heap, and at less when memory is short.
 *
 * <p>A budget has no thread and need not be closed. It listens to the collector only while it has
 * caches, and each cache sheds on its own drainer. To one budget, the caches of another are part of
 * the application, and each has its own cap on protection, so one for the whole JVM works best. All
 * methods are safe to call from any thread.
 */
public sealed interface HeapBudget extends Component permits HeapLedger {

  /**
   * Returns the budget that caches use by default. It has the builder's defaults and is named
   * {@code shared}.
   *
   * @return the shared budget
   */
  static HeapBudget shared() {
    return HeapLedger.shared();
  }

  /**
   * Returns the budget that never sheds, so that only the collector takes values back. It still
   * caps protection, without which a cache with no maximum could fill the heap.
   *
   * @return the budget that turns shedding off
   */
  static HeapBudget none() {
    return HeapLedger.none();
  }

  /**
   * Starts to configure a budget.
   *
   * @return a new builder
   */
  static Builder builder() {
    return new Builder();
  }

  /**
   * Returns the budget's latest decision.
   *
   * @return an immutable snapshot
   */
  HeapBudgetStats stats();

  /**
   * Configures a {@link HeapBudget}. A builder is not thread-safe; an option's last value counts.
   */
  final class Builder {
    private @Nullable String name;
    private @Nullable Drainer drainer;
    private double ceiling = Policy.DEFAULT.ceiling();
    private boolean maximizeHitRate;

    private Builder() {}

    /**
     * Names the budget, which gives it meters. It has no name by default.
     *
     * @param name any text that is not blank
     * @return this builder
     * @throws IllegalArgumentException if the name is blank
     */
    public Builder name(String name) {
      this.name = Options.name(name);
      return this;
    }

    /**
     * Shows a named budget to this drainer's observers from the start. By default it is shown only
     * on the drainers of the caches that use it, as they are built.
     *
     * @param drainer an open drainer
     * @return this builder
     */
    public Builder drainer(Drainer drainer) {
      this.drainer = Options.notNull("drainer", drainer);
      return this;
    }

    /**
     * Sets the share of the maximum heap that the application and the caches together are kept
     * under. The default is 0.94, and the old generation's size is the ceiling where that is fixed
     * and smaller. {@code -XX:SoftMaxHeapSize} counts as the maximum. The caches may have most of
     * what the application leaves below it; the rest is the collector's room to work. A lower
     * ceiling trades hits for room to absorb sudden demand.
     *
     * <p>The caches keep their hottest entries, up to a twentieth of the ceiling, until the heap
     * itself is nearly full. After giving way, they may also exceed the ceiling briefly, to learn
     * whether the application still holds its data.
     *
     * @param ceiling more than 0 and at most 1
     * @return this builder
     * @throws IllegalArgumentException if the share is out of range
     */
    public Builder ceiling(double ceiling) {
      if (Double.isNaN(ceiling) || ceiling <= 0 || ceiling > 1) {
        throw Options.invalid("ceiling", ceiling, "be more than 0 and at most 1");
      }
      this.ceiling = ceiling;
      return this;
    }

    /**
     * Makes the caches fill the room below the ceiling, whatever that costs in collector time, and
     * divides the room by hits and not by time saved. By default the caches keep only what saves
     * more time than it costs. Where just one cache's misses cost more than the time that they
     * take, give that cache a {@code missCost} instead.
     *
     * @param maximizeHitRate true to fill the room
     * @return this builder
     */
    public Builder maximizeHitRate(boolean maximizeHitRate) {
      this.maximizeHitRate = maximizeHitRate;
      return this;
    }

    /**
     * Builds the budget.
     *
     * @return a new budget
     * @throws IllegalStateException if the drainer is closed
     */
    public HeapBudget build() {
      Policy.Aim aim = maximizeHitRate ? Policy.Aim.HIT_RATE : Policy.Aim.TIME;
      return HeapLedger.own(name, new Policy(ceiling, aim), drainer);
    }
  }
}
