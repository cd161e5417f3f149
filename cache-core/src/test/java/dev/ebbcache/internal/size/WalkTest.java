package dev.ebbcache.internal.size;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.lang.ref.WeakReference;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.AbstractList;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.ConcurrentModificationException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

// Users' values may be of any class.
@SuppressWarnings({"JdkObsolete", "IdentityHashMapUsage", "UnnecessaryStringBuilder"})
class WalkTest extends TableFixture {
  private static final int LARGE = 100_000;
  private static final int MOST_STEPS = 10_000;

  private final Scale scale = new Scale();
  private final AtomicInteger calls = new AtomicInteger();

  private record Pair(@Nullable Object first, @Nullable Object second) {}

  /** Without the entry that holds it. */
  private Footprint weigh(Object value) {
    Entry entry = store(1, value);
    long overhead = scale.weigh(entry, true, 1).reachedBytes();
    Footprint found = scale.weigh(entry, value, 1);
    return new Footprint(
        found.reachedBytes() - overhead, found.ownBytes(), found.steps(), found.obstacle());
  }

  private static List<Object> listOf(int count, IntFunction<Object> elements) {
    return new ArrayList<>(IntStream.range(0, count).mapToObj(elements).toList());
  }

  @Test
  void seesIntoTheContainersOfTheJdk() {
    byte[] large = new byte[LARGE];
    List<Object> list = List.of(large);
    Map<TimeUnit, Object> map = Map.of(TimeUnit.DAYS, large);
    Set<Object> keys = ConcurrentHashMap.newKeySet();
    keys.add(large);
    Supplier<Object> lambda = () -> large;

    assertThat(
            List.of(
                list,
                map,
                keys,
                lambda,
                List.of(1, 2, large),
                Set.of(1, 2, large),
                Map.of(1, 2, 3, large),
                Map.entry(1, large),
                Arrays.asList(1, large),
                Collections.nCopies(3, large),
                new Object[] {null, large},
                new ArrayList<>(list),
                new LinkedList<>(list),
                new ArrayDeque<>(list),
                new HashSet<>(list),
                new CopyOnWriteArrayList<>(list),
                new HashMap<>(map),
                new LinkedHashMap<>(map),
                new TreeMap<>(map),
                new EnumMap<>(map),
                new IdentityHashMap<>(map),
                new ConcurrentHashMap<>(map),
                new Attributes(map),
                Optional.of(large),
                new AtomicReference<>(large),
                new AtomicReferenceArray<>(new Object[] {large}),
                CompletableFuture.completedFuture(large),
                ByteBuffer.wrap(large, 0, 1).slice(),
                ByteBuffer.wrap(large).asReadOnlyBuffer(),
                new StringBuilder(LARGE),
                "x".repeat(LARGE),
                "x".repeat(LARGE / 2) + "\u20ac",
                Proxy.newProxyInstance(
                    getClass().getClassLoader(),
                    new Class<?>[] {List.class},
                    (proxy, method, arguments) -> large)))
        .extracting(this::weigh)
        .allSatisfy(
            found -> {
              assertThat(found.obstacle()).isNull();
              assertThat(found.reachedBytes()).isBetween((long) LARGE, LARGE + 1_000L);
            });
  }

  @Test
  void everydayValuesOfTheJdkAreSmallAndNoObstacle() {
    assertThat(
            List.of(
                new UUID(1, 2),
                Instant.EPOCH,
                Duration.ZERO,
                ZonedDateTime.ofInstant(Instant.EPOCH, ZoneOffset.UTC),
                new BigDecimal("1.25"),
                URI.create("urn:a"),
                Path.of("a"),
                EnumSet.of(TimeUnit.DAYS),
                new ReentrantLock(),
                Optional.empty(),
                ByteBuffer.allocateDirect(LARGE),
                new WeakReference<>(new byte[LARGE])))
        .extracting(this::weigh)
        .allSatisfy(
            found -> {
              assertThat(found.obstacle()).isNull();
              assertThat(found.reachedBytes()).isBetween(8L, 1_000L);
            });
  }

  @Test
  void chargesNothingForWhatBelongsToTheProgram() {
    Object[] constants = {
      String.class, getClass().getClassLoader(), Thread.currentThread(), TimeUnit.DAYS
    };

    assertThat(weigh(constants).reachedBytes()).isEqualTo(weigh(new Object[4]).reachedBytes());
  }

  @Test
  void runsNoCodeOfALazyCollectionHoweverItIsWrapped() {
    for (List<Object> lazy : List.of(new LazyList(), new LazyArrayList())) {
      List<Object> part = lazy.subList(0, 0);
      calls.set(0);
      for (Object value :
          List.of(
              lazy,
              part,
              Collections.unmodifiableList(lazy),
              Collections.unmodifiableCollection(lazy),
              Collections.synchronizedList(lazy),
              Collections.checkedList(lazy, Object.class),
              Optional.of(lazy),
              Map.of(1, lazy))) {
        assertThat(weigh(value).reachedBytes()).isPositive();
      }
      assertThat(calls).hasValue(0);
    }
  }

  @Test
  void takesNoLockOfTheUsersAndSaysWhatItCouldNotSee() throws Exception {
    for (Object locked :
        List.of(
            new Vector<>(List.of(1)),
            new Hashtable<>(Map.of(1, 2)),
            new StringBuffer("text"),
            Collections.synchronizedMap(new HashMap<>(Map.of(1, 2))))) {
      synchronized (locked) {
        FutureTask<Footprint> walk = new FutureTask<>(() -> weigh(new Pair(1, locked)));
        new Thread(walk).start();
        assertThat(walk.get(PATIENCE.toSeconds(), TimeUnit.SECONDS).obstacle())
            .isEqualTo(locked.getClass().getName());
      }
    }
  }

  @Test
  void aFutureWithoutAValueMayComeToHoldAnything() {
    assertThat(weigh(new CompletableFuture<>()).isPartial()).isTrue();
  }

  @Test
  void aCycleIsCountedOnce() {
    List<Object> cycle = new ArrayList<>();
    cycle.add(new Pair(cycle, new byte[LARGE]));

    assertThat(weigh(cycle).reachedBytes()).isCloseTo(LARGE, withinPercentage(1));
  }

  @Test
  void aVeryLongChainEndsInAPartialEstimate() {
    Pair chain = new Pair(null, null);
    for (int i = 0; i < LARGE; i++) {
      chain = new Pair(chain, null);
    }

    Footprint found = weigh(chain);
    assertThat(found.isPartial()).isTrue();
    assertThat(found.reachedBytes()).isGreaterThan(10_000);
    assertThat(found.steps()).isLessThan(MOST_STEPS);
  }

  @Test
  void aVeryLargeTreeIsEstimatedFromAPartOfIt() {
    Object tree = listOf(40, i -> listOf(40, j -> new HashSet<>(listOf(40, k -> new byte[k]))));
    long leaves = weigh(new HashSet<>(listOf(40, k -> new byte[k]))).reachedBytes();

    Footprint found = weigh(tree);
    assertThat(found.isPartial()).isFalse();
    assertThat(found.reachedBytes()).isCloseTo(40 * 40 * leaves, withinPercentage(15));
    assertThat(found.steps()).isLessThan(MOST_STEPS);
  }

  @Test
  void aWholeWalkGivesUpAtOnceOnWhatIsTooLarge() {
    List<Object> rows = listOf(LARGE, i -> new Pair(null, null));
    Footprint found = scale.weighWhole(store(1, rows), rows, 1);

    assertThat(found.isPartial()).isTrue();
    assertThat(found.steps()).isLessThan(10);
  }

  @Test
  void aHeaderThatAllRowsPointToIsNotMultipliedWithThem() {
    byte[] header = new byte[10 * LARGE];
    long rows = weigh(listOf(LARGE, i -> new Pair(null, null))).reachedBytes();

    assertThat(weigh(listOf(LARGE, i -> new Pair(header, null))).reachedBytes())
        .isCloseTo(rows + header.length, withinPercentage(1));
  }

  @Test
  void aDenseGraphIsNotTakenForATreeOfEndlessSize() {
    int count = 20_000;
    Object[][] nodes = new Object[count][10];
    for (int i = 0; i < count; i++) {
      for (int edge = 0; edge < 10; edge++) {
        nodes[i][edge] = nodes[(int) ((i * 10L + edge + 1) * 7_919 % count)];
      }
    }

    Footprint found = weigh(nodes[0]);
    assertThat(found.reachedBytes()).isLessThan(2 * count * weigh(new Object[10]).reachedBytes());
    assertThat(found.steps()).isLessThan(MOST_STEPS);
  }

  @Test
  void collectionsThatChangeMeanwhileStillGiveAnEstimate() throws InterruptedException {
    Map<Integer, Object> map = new TreeMap<>();
    List<Collection<Object>> collections =
        List.of(new ArrayList<>(), new LinkedList<>(), new HashSet<>(), new ArrayDeque<>());
    AtomicBoolean done = new AtomicBoolean();
    Thread writer =
        new Thread(
            () -> {
              for (int i = 0; !done.get(); i++) {
                map.put(i, "value");
                for (Collection<Object> collection : collections) {
                  collection.add(i);
                }
                if (i % 100 == 0) {
                  map.clear();
                  collections.forEach(Collection::clear);
                }
              }
            });
    writer.start();
    try {
      for (int i = 0; i < 500; i++) {
        assertThat(weigh(new Pair(map, collections)).reachedBytes()).isBetween(100L, 100_000L);
      }
    } finally {
      done.set(true);
      writer.join();
    }
  }

  private static final class Attributes extends HashMap<Object, Object> {
    private static final long serialVersionUID = 1;

    Attributes(Map<?, ?> contents) {
      super(contents);
    }
  }

  private final class LazyList extends AbstractList<Object> {
    @Override
    public Object get(int index) {
      return calls.incrementAndGet();
    }

    @Override
    public int size() {
      return calls.incrementAndGet();
    }
  }

  private final class LazyArrayList extends ArrayList<Object> {
    private static final long serialVersionUID = 1;

    @Override
    public int size() {
      return calls.incrementAndGet();
    }

    @Override
    public Iterator<Object> iterator() {
      calls.incrementAndGet();
      return super.iterator();
    }
  }

  @Test
  void aRangeViewThatCannotCountItsElementsIsAnObstacle() {
    AtomicBoolean broken = new AtomicBoolean();
    TreeSet<Integer> whole =
        new TreeSet<>(
            (a, b) -> {
              if (broken.get()) {
                throw new ConcurrentModificationException();
              }
              return a.compareTo(b);
            });
    whole.addAll(List.of(1, 2, 3));
    Object view = whole.headSet(3);
    broken.set(true);

    assertThat(weigh(view).obstacle()).isEqualTo(TreeSet.class.getName());
  }
}
