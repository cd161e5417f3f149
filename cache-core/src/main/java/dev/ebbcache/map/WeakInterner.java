package dev.ebbcache.map;

import dev.ebbcache.Component;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.MapLane;
import dev.ebbcache.internal.option.Options;
import java.lang.ref.Reference;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one instance of each distinct value, for as long as something else holds that instance. Any
 * thread may use an interner, and it needs no closing.
 *
 * <pre>{@code
 * WeakInterner<Symbol> symbols = WeakInterner.builder().build();
 * Symbol canonical = symbols.intern(new Symbol(text));
 * }</pre>
 *
 * <p>Instances are compared with {@code equals}, and should be immutable. Many instances with one
 * hash code cost logarithmic time each if their class {@code C} implements {@code Comparable<C>},
 * as {@link String} does.
 *
 * @param <E> the type of the instances
 */
public final class WeakInterner<E> implements Component {
  private final WeakTable table;
  private final @Nullable String name;

  private WeakInterner(WeakTable table, @Nullable String name) {
    this.table = table;
    this.name = name;
  }

  /**
   * Starts an interner.
   *
   * @return a new builder
   */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Returns the canonical instance that equals {@code sample}; if there is none, {@code sample}
   * becomes it. Finding one takes no lock and allocates nothing.
   *
   * @param sample the value to look for
   * @return the same instance for all equal samples, for as long as anybody holds it
   * @throws NullPointerException if {@code sample} is null
   */
  @SuppressWarnings("unchecked")
  public E intern(E sample) {
    int hash = table.hash(sample);
    while (true) {
      Node node = table.find(sample, hash);
      Object canonical = node == null ? null : node.key();
      if (canonical != null) {
        return (E) canonical;
      }
      try {
        if (table.add(new KeyNode(table, hash, sample, /* state= */ true), sample)) {
          table.lane().referenceCreated(sample, table);
          return sample;
        }
      } finally {
        Reference.reachabilityFence(sample);
      }
    }
  }

  /**
   * Returns this interner's counts, which are always kept. Takes no lock.
   *
   * @return an immutable snapshot
   */
  public WeakMapStats stats() {
    return table.stats();
  }

  @Override
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  /**
   * Builds a {@link WeakInterner}. A builder is for one thread, and can be used again. If an option
   * is set twice, the last call wins.
   */
  public static final class Builder {
    private @Nullable String name;
    private Drainer drainer = Drainer.shared();

    private Builder() {}

    /**
     * Names the interner in log lines and meters. By default it has no name, and so no meters.
     *
     * @param name any text that is not blank
     * @return this builder
     * @throws NullPointerException if {@code name} is null
     * @throws IllegalArgumentException if {@code name} is blank
     */
    public Builder name(String name) {
      this.name = Options.name(name);
      return this;
    }

    /**
     * Chooses the drainer whose threads remove dead entries. The default is {@link
     * Drainer#shared()}.
     *
     * @param drainer a drainer that is still open when the interner is built
     * @return this builder
     * @throws NullPointerException if {@code drainer} is null
     */
    public Builder drainer(Drainer drainer) {
      this.drainer = Options.notNull("drainer", drainer);
      return this;
    }

    /**
     * Builds an empty interner.
     *
     * @param <E> the type of the instances
     * @return the new interner
     * @throws IllegalStateException if the drainer is closed
     */
    public <E> WeakInterner<E> build() {
      MapLane lane = MapLane.open(drainer, "interner", name);
      WeakInterner<E> interner =
          new WeakInterner<>(new WeakTable(/* identity= */ false, lane, null), name);
      lane.publish(interner);
      return interner;
    }
  }
}
