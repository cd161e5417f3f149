package dev.ebbcache.spring;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.metrics.EbbMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Scope;
import org.springframework.core.env.Environment;

/**
 * Sets Ebb up in Spring Boot 3.5 and 4. The class is public only so that it can be excluded or
 * ordered against. It provides:
 *
 * <ul>
 *   <li>{@code cacheManager}, an {@link EbbCacheManager}, unless the application has a {@link
 *       CacheManager} or a bean named {@code cacheResolver}, or sets {@code spring.cache.type} to
 *       anything but {@code ebb};
 *   <li>an {@link EbbCacheManager.Builder} to inject, with the {@code ebb.*} properties and all
 *       {@link EbbCacheCustomizer} beans;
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
@EnableConfigurationProperties(EbbProperties.class)
public final class EbbAutoConfiguration {
  private static final String DRAINER = "ebbDrainer";

  EbbAutoConfiguration() {}

  /** Takes the properties so that their values, too, are checked when beans are lazy. */
  @Bean
  @Lazy(false)
  PropertyNameCheck ebbPropertyNameCheck(Environment environment, EbbProperties unused) {
    return new PropertyNameCheck(environment);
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
      EbbProperties properties,
      ObjectProvider<EbbCacheCustomizer> customizers) {
    EbbCacheManager.Builder builder =
        EbbCacheManager.builder().drainer(drainer).addCustomizer(properties::applyTo);
    customizers.orderedStream().forEach(builder::addCustomizer);
    return builder;
  }

  @Bean
  @ConditionalOnMissingBean(value = CacheManager.class, name = "cacheResolver")
  @ConditionalOnProperty(name = "spring.cache.type", havingValue = "ebb", matchIfMissing = true)
  EbbCacheManager cacheManager(EbbCacheManager.Builder builder, Environment environment) {
    List<String> names =
        Binder.get(environment)
            .bind("spring.cache.cache-names", Bindable.listOf(String.class))
            .orElseGet(List::of);
    return builder.cacheNames(names).build();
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
