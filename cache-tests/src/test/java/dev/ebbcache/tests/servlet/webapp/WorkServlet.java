package dev.ebbcache.tests.servlet.webapp;

import dev.ebbcache.drain.Drainer;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Uses the components, and answers with who loaded the application and who loaded Ebb. */
public final class WorkServlet extends HttpServlet {
  /** The system property that gives the application a drainer of its own. */
  public static final String OWN_DRAINER = "webapp.ownDrainer";

  /** The system property that makes the application's listeners leave a thread-local set. */
  public static final String THREAD_LOCAL = "webapp.threadLocal";

  private static final long serialVersionUID = 1L;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Components.use();
    ClassLoader application = getServletContext().getClassLoader();
    response
        .getWriter()
        .printf(
            "own classes: %s, own Ebb: %s",
            Components.class.getClassLoader() == application,
            Drainer.class.getClassLoader() == application);
  }
}
