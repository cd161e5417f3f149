package dev.ebbcache.spring.shop;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** The shop, with its web server on loopback. Uses only what Boot 3 and Boot 4 have in common. */
final class RunningShop implements AutoCloseable {
  private final ConfigurableApplicationContext context;

  RunningShop(Class<?>... moreConfiguration) {
    context = new SpringApplicationBuilder(Shop.class).sources(moreConfiguration).run();
  }

  <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  <T> T bean(String name, Class<T> type) {
    return context.getBean(name, type);
  }

  String actuator(String endpoint) throws IOException {
    String port = context.getEnvironment().getRequiredProperty("local.server.port");
    URI uri = URI.create("http://127.0.0.1:" + port + "/actuator/" + endpoint);
    try (InputStream body = uri.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }

  @Override
  public void close() {
    context.close();
  }
}
