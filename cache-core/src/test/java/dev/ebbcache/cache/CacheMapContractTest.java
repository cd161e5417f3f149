package dev.ebbcache.cache;

import com.google.common.collect.testing.ConcurrentMapTestSuiteBuilder;
import com.google.common.collect.testing.TestStringMapGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.features.MapFeature;
import dev.ebbcache.heap.HeapBudget;
import java.time.Duration;
import java.util.Map;
import java.util.function.UnaryOperator;
import junit.framework.Test;
import junit.framework.TestSuite;

/** Guava's contract for concurrent maps, on a cache's map view. */
public final class CacheMapContractTest {
  private CacheMapContractTest() {}

  public static Test suite() {
    TestSuite suite = new TestSuite("SoftCache.asMap");
    suite.addTest(suite("untuned", builder -> builder));
    suite.addTest(
        suite(
            "weighed and expiring",
            builder ->
                builder
                    .weigher((key, value) -> 100)
                    .maximumBytes(100_000)
                    .expireAfterAccess(Duration.ofHours(1))));
    return suite;
  }

  private static Test suite(String name, UnaryOperator<SoftCache.Builder<Object, Object>> options) {
    return ConcurrentMapTestSuiteBuilder.using(
            new TestStringMapGenerator() {
              @Override
              protected Map<String, String> create(Map.Entry<String, String>[] entries) {
                SoftCache<String, String> cache =
                    options.apply(SoftCache.builder().heapBudget(HeapBudget.none())).build();
                for (Map.Entry<String, String> entry : entries) {
                  cache.put(entry.getKey(), entry.getValue());
                }
                return cache.asMap();
              }
            })
        .named(name)
        .withFeatures(
            MapFeature.GENERAL_PURPOSE,
            CollectionFeature.SUPPORTS_ITERATOR_REMOVE,
            CollectionSize.ANY)
        .createTestSuite();
  }
}
