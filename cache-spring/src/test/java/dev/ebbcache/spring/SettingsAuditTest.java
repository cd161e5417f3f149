package dev.ebbcache.spring;

import static dev.ebbcache.spring.Contexts.with;
import static dev.ebbcache.spring.Contexts.withVariable;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.heap.HeapBudget;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.annotation.Bean;

class SettingsAuditTest {
  @RegisterExtension final Warnings warnings = new Warnings();

  private final ApplicationContextRunner runner = with("ebb.caches.userProfiles.maximum-size=5");

  @Test
  void anotherManagerIsNamed() {
    start(runner.withBean("mine", CacheManager.class, ConcurrentMapCacheManager::new));
    warnings.assertOne(
        "userProfiles.maximum-size", "no effect", "mine (ConcurrentMapCacheManager)");
  }

  @Test
  void anEbbManagerThatWasBuiltByHandHasNoProperties() {
    start(runner.withBean(CacheManager.class, () -> EbbCacheManager.builder().build()));
    warnings.assertOne("userProfiles.maximum-size", "injected EbbCacheManager.Builder");
  }

  @Test
  void anotherManagerIsNoCauseForAWarningWithoutProperties() {
    start(with().withBean(CacheManager.class, ConcurrentMapCacheManager::new));
    warnings.assertNone();
  }

  @Test
  void aManagerFromTheInjectedBuilderUsesThem() {
    start(runner.withUserConfiguration(OwnManager.class));
    warnings.assertNone();
  }

  @Test
  void aLazyManagerWillUseThem() {
    start(
        runner.withInitializer(
            c -> c.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor())));
    warnings.assertNone();
  }

  @Test
  void aCacheThatIsNotAmongTheCacheNamesIsNamed() {
    start(
        runner.withPropertyValues(
            "spring.cache.cache-names=user-profiles,orders", "ebb.caches.order.maximum-size=5"));
    warnings.assertOne("[\"ebb.caches.order.maximum-size\"]", "spring.cache.cache-names");
  }

  @Test
  void theApplicationsBudgetLeavesTheBudgetsPropertiesUnused() {
    start(
        with("ebb.budget.ceiling=0.5")
            .withBean("ebbHeapBudget", HeapBudget.class, HeapBudget::none));
    warnings.assertOne("ebb.budget.ceiling", "ebbHeapBudget");
  }

  @ParameterizedTest
  @ValueSource(strings = {"EBB_MAXIMUMBYTES", "EBB_HEAP_CEILING", "EBB_BUDGET_CIELING"})
  void aStrayVariableThatLooksLikeAnOptionIsNamed(String variable) {
    start(withVariable(variable, "1"));
    warnings.assertOne(variable, "no effect");
  }

  private static void start(ApplicationContextRunner runner) {
    runner.run(context -> assertThat(context).hasNotFailed());
  }

  static class OwnManager {
    @Bean
    CacheManager own(EbbCacheManager.Builder builder) {
      return builder.build();
    }
  }
}
