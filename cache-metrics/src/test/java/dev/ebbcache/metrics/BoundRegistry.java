package dev.ebbcache.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import io.micrometer.core.instrument.Meter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.slf4j.LoggerFactory;

/**
 * Gives a test a drainer of its own, bound to a Prometheus registry, and what Ebb's binder and
 * Micrometer log.
 */
abstract class BoundRegistry {
  private static final List<String> LOGGERS = List.of(EbbMetrics.class.getName(), "io.micrometer");

  final Drainer drainer =
      Drainer.builder().name("test").slowTaskThreshold(Duration.ofMillis(500)).build();
  final PrometheusMeterRegistry registry = newRegistry();
  final EbbMetrics metrics = new EbbMetrics(drainer);
  final List<String> warnings = new CopyOnWriteArrayList<>();

  private final List<Object> kept = new ArrayList<>();
  private final AppenderBase<ILoggingEvent> appender =
      new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent event) {
          if (event.getLevel().isGreaterOrEqual(Level.WARN)) {
            warnings.add(event.getFormattedMessage());
          }
        }
      };

  static PrometheusMeterRegistry newRegistry() {
    return new PrometheusMeterRegistry(PrometheusConfig.DEFAULT)
        .throwExceptionOnRegistrationFailure();
  }

  @BeforeEach
  void bind() {
    appender.start();
    LOGGERS.forEach(name -> ((Logger) LoggerFactory.getLogger(name)).addAppender(appender));
    metrics.bindTo(registry);
  }

  @AfterEach
  void unbind() {
    metrics.close();
    drainer.close();
    kept.clear();
    LOGGERS.forEach(name -> ((Logger) LoggerFactory.getLogger(name)).detachAppender(appender));
  }

  /** Keeps an object reachable to the end of the test. */
  <T> T keep(T object) {
    kept.add(object);
    return object;
  }

  /** A cleaner that can be told from others by its open resources. */
  ResourceCleaner cleanerHolding(String name, int resources) {
    var cleaner = keep(ResourceCleaner.builder().name(name).drainer(drainer).build());
    for (int i = 0; i < resources; i++) {
      keep(cleaner.register(keep(new Object()), () -> {}));
    }
    return cleaner;
  }

  /** The first measurement of the one meter with this name and these tags. */
  double value(String name, String... tags) {
    List<Meter> found = List.copyOf(registry.find(name).tags(tags).meters());
    assertThat(found).as(name).hasSize(1);
    return found.get(0).measure().iterator().next().getValue();
  }

  List<Meter> metersOf(String component) {
    return registry.getMeters().stream()
        .filter(
            meter ->
                component.equals(meter.getId().getTag("component"))
                    || component.equals(meter.getId().getTag("cache")))
        .toList();
  }
}
