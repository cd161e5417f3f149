package dev.ebbcache.map;

import com.google.common.collect.testing.AnEnum;
import com.google.common.collect.testing.ConcurrentMapTestSuiteBuilder;
import com.google.common.collect.testing.SampleElements;
import com.google.common.collect.testing.SetTestSuiteBuilder;
import com.google.common.collect.testing.TestEnumSetGenerator;
import com.google.common.collect.testing.TestMapGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.features.MapFeature;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import junit.framework.Test;
import junit.framework.TestSuite;

/** guava-testlib's suites, with nothing suppressed. Their samples are constants, so none dies. */
public final class CollectionContractsTest {
  private CollectionContractsTest() {}

  public static Test suite() {
    TestSuite suite = new TestSuite("weak maps");
    for (MapKind kind : MapKind.values()) {
      // An enum's hash code is its identity hash code, as the suite expects of identity keys.
      suite.addTest(mapSuite(kind.name(), kind, List.of((Object[]) AnEnum.values())));
    }
    List<Object> colliding = List.of("AaAaAa", "AaAaBB", "AaBBAa", "AaBBBB", "BBAaAa");
    suite.addTest(mapSuite("EQUAL_KEYS with one hash", MapKind.EQUAL_KEYS, colliding));
    suite.addTest(mapSuite("WEAK_VALUES with one hash", MapKind.WEAK_VALUES, colliding));
    suite.addTest(setSuite("identity set", WeakKeyMap.identityKeys()));
    suite.addTest(setSuite("equal set", WeakKeyMap.equalKeys()));
    return suite;
  }

  private static Test mapSuite(String name, MapKind kind, List<Object> keys) {
    return ConcurrentMapTestSuiteBuilder.using(new Maps(kind, keys))
        .named(name)
        .withFeatures(
            MapFeature.GENERAL_PURPOSE,
            CollectionFeature.SUPPORTS_ITERATOR_REMOVE,
            CollectionSize.ANY)
        .createTestSuite();
  }

  private static Test setSuite(String name, WeakKeyMap.Builder<Object, Object> builder) {
    return SetTestSuiteBuilder.using(
            new TestEnumSetGenerator() {
              @Override
              protected Set<AnEnum> create(AnEnum[] elements) {
                Set<AnEnum> set = builder.buildSet();
                Collections.addAll(set, elements);
                return set;
              }
            })
        .named(name)
        .withFeatures(CollectionFeature.GENERAL_PURPOSE, CollectionSize.ANY)
        .createTestSuite();
  }

  private record Maps(MapKind kind, List<Object> keys) implements TestMapGenerator<Object, String> {
    @Override
    public SampleElements<Map.Entry<Object, String>> samples() {
      return new SampleElements<>(
          Map.entry(keys.get(0), "zero"),
          Map.entry(keys.get(1), "one"),
          Map.entry(keys.get(2), "two"),
          Map.entry(keys.get(3), "three"),
          Map.entry(keys.get(4), "four"));
    }

    @Override
    public Map<Object, String> create(Object... entries) {
      Map<Object, String> map = kind.build();
      for (Object object : entries) {
        Map.Entry<?, ?> entry = (Map.Entry<?, ?>) object;
        map.put(entry.getKey(), (String) entry.getValue());
      }
      return map;
    }

    @Override
    @SuppressWarnings("unchecked")
    public Map.Entry<Object, String>[] createArray(int length) {
      return (Map.Entry<Object, String>[]) new Map.Entry<?, ?>[length];
    }

    @Override
    public Object[] createKeyArray(int length) {
      return new Object[length];
    }

    @Override
    public String[] createValueArray(int length) {
      return new String[length];
    }

    @Override
    public Iterable<Map.Entry<Object, String>> order(List<Map.Entry<Object, String>> entries) {
      return entries;
    }
  }
}
