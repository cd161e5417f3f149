package dev.ebbcache.tests.servlet;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.Servlet;
import jakarta.servlet.ServletContextListener;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.WeakReference;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.startup.Tomcat;

/** An embedded Tomcat on loopback that holds one application at a time. */
final class Container implements AutoCloseable {
  private static final String HOST = "127.0.0.1";

  private final Tomcat tomcat = new Tomcat();
  private final List<String> warnings = new CopyOnWriteArrayList<>();
  private StandardContext application;

  Container(Path directory) throws LifecycleException {
    Logger.getLogger("").addHandler(new WarningRecorder());
    tomcat.setBaseDir(directory.toString());
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", HOST);
    tomcat.getHost().setAutoDeploy(false);
    tomcat.start();
  }

  /** Deploys the application in the directory, which must hold classes of the given names. */
  WeakReference<ClassLoader> deploy(
      Path root,
      Class<? extends Servlet> servlet,
      Class<? extends ServletContextListener> listener) {
    application = new StandardContext();
    application.setPath("/app");
    application.setDocBase(root.toString());
    application.addLifecycleListener(new Tomcat.FixContextListener());
    application.addApplicationListener(listener.getName());
    Tomcat.addServlet(application, "servlet", servlet.getName());
    application.addServletMapping("/", "servlet");
    tomcat.getHost().addChild(application);
    return new WeakReference<>(application.getLoader().getClassLoader());
  }

  /** Makes a request, so that the application runs on one of Tomcat's long-lived threads. */
  String request() throws IOException {
    URI uri = URI.create("http://" + HOST + ":" + tomcat.getConnector().getLocalPort() + "/app/");
    var connection = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
    try (InputStream body = connection.getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    } finally {
      connection.disconnect();
    }
  }

  void undeploy() {
    tomcat.getHost().removeChild(application);
    application = null;
  }

  /** Returns what Tomcat has logged as a warning or worse, its reports of leaks included. */
  List<String> warnings() {
    return warnings;
  }

  @Override
  public void close() throws LifecycleException {
    tomcat.stop();
    tomcat.destroy();
  }

  private final class WarningRecorder extends Handler {
    @Override
    public void publish(LogRecord record) {
      if (record.getLevel().intValue() >= Level.WARNING.intValue()) {
        warnings.add(record.getMessage());
      }
    }

    @Override
    public void flush() {}

    @Override
    public void close() {}
  }
}
