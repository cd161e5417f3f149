package dev.ebbcache.spring;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.heap.HeapBudget;
import dev.ebbcache.metrics.EbbMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.BindableRuntimeHintsRegistrar;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Scope;
import org.springframework.context.support.PropertySourcesPlaceholderConfigurer;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySources;
import org.springframework.util.StringUtils;

/**
 * Sets Ebb up in Spring Boot 3.4 and later. The class is public only so that it can be excluded or
 * ordered against. It provides:
 *
 * <ul>
 *   <li>{@code cacheManager}, an {@link EbbCacheManager}, unless the application has a {@link
 *       CacheManager} or a bean named {@code cacheResolver}, or sets {@code spring.cache.type} to
 *       anything but {@code ebb};
 *   <li>an {@link EbbCacheManager.Builder} to inject, with {@code spring.cache.cache-names}, what
 *       the application set for Caffeine, the {@code ebb.*} properties and all {@link
 *       EbbCacheCustomizer} beans;
 *   <li>{@code ebbHeapBudget}, the caches' {@link HeapBudget}, unless the application has a bean of
 *       that name;
 *   <li>{@code ebbDrainer}, a {@link Drainer} that closes with the context, unless the application
 *       has a bean of that name;
 *   <li>with Micrometer, meters for the named components on every drainer bean and on the shared
 *       drainer, unless the application has an {@link EbbMetrics} bean.
 * </ul>
 */
// Ebb brings Caffeine along, for which Boot would make a manager of its own if it went first.
@AutoConfiguration(
    beforeName = {
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration",
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
    })
@ImportRuntimeHints(EbbAutoConfiguration.Hints.class)
public final class EbbAutoConfiguration {
  static final String BUDGET = "ebbHeapBudget";
  private static final String DRAINER = "ebbDrainer";

  EbbAutoConfiguration() {}

  /** Never lazy, so that a bad property fails the start-up. */
  @Bean
  @Lazy(false)
  Settings ebbSettings(ConfigurableEnvironment environment, ListableBeanFactory beans) {
    // As for @ConfigurationProperties, a sole placeholder configurer may add files of its own.
    var configurers =
        beans.getBeansOfType(PropertySourcesPlaceholderConfigurer.class, false, false).values();
    PropertySources sources =
        configurers.size() == 1
            ? configurers.iterator().next().getAppliedPropertySources()
            : environment.getPropertySources();
    return new Settings(new PropertyReader(sources).read());
  }

  @Bean
  @Lazy(false)
  SettingsAudit ebbSettingsAudit(Settings settings, ConfigurableListableBeanFactory beans) {
    return new SettingsAudit(settings, beans);
  }

  /** Lazy, so that an application whose manager is still Caffeine's hears nothing from it. */
  @Bean
  @Lazy
  CaffeineSettings ebbCaffeineSettings(
      Environment environment,
      ObjectProvider<CaffeineSpec> specBean,
      ObjectProvider<Caffeine<Object, Object>> builderBean,
      ConfigurableListableBeanFactory beans) {
    String spec =
        Binder.get(environment)
            .bind(CaffeineSettings.SPEC_PROPERTY, String.class)
            .orElseGet(() -> "");
    return new CaffeineSettings(spec, specBean, builderBean, beans);
  }

  @Bean(BUDGET)
  @Fallback
  @Lazy(false)
  @ConditionalOnMissingBean(name = BUDGET)
  HeapBudget ebbHeapBudget(Settings settings, SettingsAudit audit) {
    audit.budgetBuilt();
    if (settings.ofBudget().isEmpty()) {
      return HeapBudget.shared();
    }
    HeapBudget.Builder builder = HeapBudget.builder().name("spring");
    settings.ofBudget().forEach(setting -> setting.applyTo(builder));
    return builder.build();
  }

  @Bean(DRAINER)
  @Fallback
  @ConditionalOnMissingBean(name = DRAINER)
  Drainer ebbDrainer() {
    return Drainer.builder().name("spring").build();
  }

  @Bean
  @Scope(BeanDefinition.SCOPE_PROTOTYPE)
  EbbCacheManager.Builder ebbCacheManagerBuilder(
      @Qualifier(DRAINER) Drainer drainer,
      @Qualifier(BUDGET) HeapBudget budget,
      CaffeineSettings caffeine,
      Settings settings,
      SettingsAudit audit,
      Environment environment,
      ObjectProvider<EbbCacheCustomizer> customizers) {
    EbbCacheManager.Builder builder =
        EbbCacheManager.builder()
            .drainer(drainer)
            .cacheNames(cacheNames(environment))
            .presets(new ContextPresets(budget, caffeine, settings, audit));
    customizers.orderedStream().forEach(builder::addCustomizer);
    return builder;
  }

  @Bean
  @ConditionalOnMissingBean(value = CacheManager.class, name = "cacheResolver")
  @ConditionalOnProperty(name = "spring.cache.type", havingValue = "ebb", matchIfMissing = true)
  EbbCacheManager cacheManager(EbbCacheManager.Builder builder) {
    return builder.build();
  }

  private static List<String> cacheNames(Environment environment) {
    return Binder.get(environment)
        .bind("spring.cache.cache-names", Bindable.listOf(String.class))
        .orElseGet(List::of)
        .stream()
        .filter(StringUtils::hasText)
        .map(Spelling::decoded)
        .map(String::strip)
        .toList();
  }

  /** Options are bound by reflection, which a native image must be told of. */
  static class Hints extends BindableRuntimeHintsRegistrar {
    Hints() {
      super(CacheOptions.class, BudgetOptions.class);
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass({MeterRegistry.class, EbbMetrics.class})
  static class MetricsConfiguration {
    @Bean
    @ConditionalOnMissingBean({EbbMetrics.class, ContextMetrics.class})
    ContextMetrics ebbContextMetrics(ListableBeanFactory beans) {
      return new ContextMetrics(
          beans.getBeansOfType(Drainer.class).values(), beans.getBeansOfType(CacheManager.class));
    }
  }
}
