package dev.ebbcache.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import dev.ebbcache.testing.Waiting;
import io.lettuce.core.KillArgs;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandTimeoutException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

/** Connecting, losing the connection, and closing. */
class ConnectionIT extends Fixture {
  private static final String PASSWORD = "open-sesame";

  private final Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
  private final StringWriter log = new StringWriter();
  private final AppenderBase<ILoggingEvent> recorder =
      new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent event) {
          log.write(
              event.getFormattedMessage() + ThrowableProxyUtil.asString(event.getThrowableProxy()));
        }
      };

  @BeforeEach
  void recordTheLog() {
    recorder.start();
    root.addAppender(recorder);
  }

  @AfterEach
  void thePasswordWasNotLogged() {
    root.detachAppender(recorder);
    assertThat(log.toString()).doesNotContain(PASSWORD);
  }

  @Test
  void aDroppedConnectionFreesTheCopiesAndTrackingResumes() throws Exception {
    var cache = openWithOldCopy(builder());
    proxy.delay();
    redis.set("key", "unreported");
    proxy.awaitDelayed("invalidate");
    proxy.drop();
    proxy.heal();

    awaitReconnection(cache);

    Waiting.untilAsserted(() -> assertThat(cache.stats().estimatedSize()).isZero());
    assertThat(cache.get("key")).isEqualTo("unreported");
    redis.set("key", "new");
    catchUp(cache);
    assertThat(cache.get("key")).isEqualTo("new");
  }

  @Test
  void aServerThatIsDownIsRetriedOnlyAfterAPause() throws Exception {
    var cache = openWithOldCopy(builder());
    server.close();
    Waiting.untilAsserted(() -> assertThat(log.toString()).contains("cannot connect"));

    for (int i = 0; i < 20; i++) {
      assertThatThrownBy(() -> cache.get("key")).isInstanceOf(RedisConnectionException.class);
    }
    server.start();
    assertThat(proxy.connections()).isEqualTo(2);

    awaitReconnection(cache);
    assertThat(cache.get("key")).isNull();
  }

  @Test
  void callersFailAtOnceWhileAnAttemptToConnectHangs() throws Exception {
    var cache = openWithOldCopy(builder());
    proxy.blackhole();
    proxy.drop();
    Waiting.untilAsserted(() -> assertThat(proxy.connections()).isEqualTo(2));

    // The attempt outlasts the test, so a caller that waited for it would never return.
    List<Runnable> calls =
        List.of(
            () -> cache.get("key"),
            () -> cache.getAll(List.of("key")),
            () -> cache.set("key", "new"),
            () -> cache.delete("key"));
    for (Runnable call : calls) {
      assertThatThrownBy(call::run)
          .isInstanceOf(RedisConnectionException.class)
          .hasMessageContaining("is not connected");
    }
    assertThat(proxy.connections()).isEqualTo(2);
  }

  /** The only test that waits in real time, because the time-outs are Lettuce's. */
  @Test
  void aHeartbeatACommandAndAnAttemptToConnectEachTimeOut() throws Exception {
    RedisURI uri = proxy.uri();
    uri.setTimeout(Duration.ofSeconds(2));
    var idle = openWithOldCopy(RedisNearCache.builder(uri, ValueCodec.utf8()).ticker(clock::get));
    var busy = open(builder().timeout(Duration.ofSeconds(2)).ticker(() -> 0));
    Link link = idle.connector.link();
    long confirmedAt = link.confirmedAt();
    proxy.blackhole();
    advance(HEARTBEAT);

    assertThatThrownBy(() -> busy.get("key")).isInstanceOf(RedisCommandTimeoutException.class);
    assertThat(busy.isConnected()).isFalse();
    Waiting.untilAsserted(() -> assertThat(idle.isConnected()).isFalse());
    assertThat(link.confirmedAt()).isEqualTo(confirmedAt);

    redis.set("key", "new");
    Waiting.untilAsserted(() -> assertThat(log.toString()).contains("cannot connect"));
    proxy.heal();
    awaitReconnection(idle);
    assertThat(idle.get("key")).isEqualTo("new");
  }

  @Test
  void aPrimaryThatBecomesAReplicaIsGivenUp() throws Exception {
    var cache = openWithOldCopy(builder());
    try (var unreachablePrimary = new FaultyProxy(server)) {
      unreachablePrimary.blackhole();
      redis.replicaof(RedisServer.HOST, unreachablePrimary.uri().getPort());
      advance(HEARTBEAT);

      Waiting.untilAsserted(
          () -> assertThat(log.toString()).contains("lost its connection", "replica"));
      assertThatThrownBy(() -> cache.get("key")).hasStackTraceContaining("use the primary");
      assertRefused(server.uri(), "use the primary");
    }
  }

  @Test
  void aClusterNodeIsRefused(@TempDir Path directory) throws Exception {
    int busPort = RedisServer.freePort();
    try (var node =
        new RedisServer(directory, "--cluster-enabled", "yes", "--cluster-port", "" + busPort)) {
      assertRefused(node.uri(), "Cluster and Sentinel are not supported");
    }
  }

  @Test
  void aServerWithoutHelloIsRefusedWithoutEchoingThePassword(@TempDir Path directory)
      throws Exception {
    try (var old = new RedisServer(directory, "--rename-command", "HELLO", "")) {
      assertRefused(withPassword(old.uri()), "Redis 6");
    }
  }

  @Test
  void aWrongPasswordAndAStoppedServerAreRefused() {
    redis.configSet("requirepass", "another");
    assertRefused(withPassword(server.uri()), "WRONGPASS");
    server.close();
    assertRefused(withPassword(server.uri()), "refused");
  }

  @Test
  void aReconnectionKeepsThePasswordAndTheDatabase() {
    redis.configSet("requirepass", PASSWORD);
    redis.select(3);
    RedisURI uri = withPassword(proxy.uri());
    uri.setDatabase(3);
    var cache = openWithOldCopy(builder(uri, ValueCodec.utf8()));

    redis.clientKill(KillArgs.Builder.typeNormal());
    awaitReconnection(cache);

    assertThat(cache.get("key")).isEqualTo("old");
    assertThat(log.toString()).contains("lost its connection", "connected again");
  }

  @Test
  void closeFailsWaitingCallsAndLeavesASharedClientRunning() {
    var cache = openWithOldCopy(builder());
    proxy.blackhole();
    Future<String> waiting = begin(() -> cache.get("unanswered"));
    proxy.awaitRequest("unanswered");

    cache.close();
    cache.close();

    assertThatThrownBy(waiting::get).hasCauseInstanceOf(RedisException.class);
    assertThatIllegalStateException()
        .isThrownBy(() -> cache.get("key"))
        .withMessageContaining("closed");
    assertThat(cache.isConnected()).isFalse();
    assertThat(cache.stats().estimatedSize()).isZero();
    Waiting.untilAsserted(() -> assertThat(redis.clientList().lines()).hasSize(1));
    assertThat(log.toString()).doesNotContain("lost its connection", "already closed");
  }

  @Test
  void aConnectionThatIsMadeOnlyAfterCloseIsClosed() throws Exception {
    var gate = new ConnectGate();
    ClientResources resources = ClientResources.builder().nettyCustomizer(gate).build();
    RedisClient shared = RedisClient.create(resources);
    try (var application = shared.connect(server.uri())) {
      var cache = open(builder().client(shared));
      gate.holding = true;
      proxy.drop();
      Channel late = gate.held.get();

      cache.close();
      gate.opened.complete(true);

      Waiting.untilAsserted(() -> assertThat(late.isOpen()).isFalse());
      assertThat(application.sync().ping()).isEqualTo("PONG");
    } finally {
      shared.shutdown();
      resources.shutdown().get();
    }
  }

  /** Keeps a TCP connect pending, which the proxy cannot: the kernel accepts for it. */
  private static final class ConnectGate implements NettyCustomizer {
    final CompletableFuture<Channel> held = new CompletableFuture<>();
    final CompletableFuture<Boolean> opened = new CompletableFuture<>();
    volatile boolean holding;

    @Override
    public void afterChannelInitialized(Channel channel) {
      if (!holding) {
        return;
      }
      channel
          .pipeline()
          .addFirst(
              new ChannelOutboundHandlerAdapter() {
                @Override
                public void connect(
                    ChannelHandlerContext context,
                    SocketAddress remote,
                    SocketAddress local,
                    ChannelPromise promise) {
                  var unused =
                      opened.thenRun(
                          () -> {
                            var unusedResult = context.connect(remote, local, promise);
                          });
                  held.complete(channel);
                }
              });
    }
  }

  @Test
  void neitherCloseNorAFailedBuildLeavesAThread() {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    var builder = RedisNearCache.builder(server.uri(), ValueCodec.utf8());
    RedisNearCache<String> cache = open(builder);
    assertThat(lettuceThreadsBeyond(before)).isNotEmpty();
    cache.close();
    redis.configSet("requirepass", "another");
    assertThatThrownBy(builder::build).isInstanceOf(RedisConnectionException.class);

    Waiting.untilAsserted(() -> assertThat(lettuceThreadsBeyond(before)).isEmpty());
  }

  private static Set<Thread> lettuceThreadsBeyond(Set<Thread> before) {
    Set<Thread> threads = new HashSet<>(Thread.getAllStackTraces().keySet());
    threads.removeAll(before);
    threads.removeIf(thread -> !thread.getName().startsWith("lettuce"));
    return threads;
  }

  private static RedisURI withPassword(RedisURI uri) {
    uri.setAuthentication(PASSWORD);
    return uri;
  }

  private void assertRefused(RedisURI uri, String reason) {
    Throwable refusal = catchThrowable(() -> open(builder(uri, ValueCodec.utf8())));
    assertThat(refusal).isInstanceOf(RedisConnectionException.class).hasMessageContaining(reason);
    StringWriter trace = new StringWriter();
    refusal.printStackTrace(new PrintWriter(trace));
    assertThat(trace.toString()).doesNotContain(PASSWORD);
  }
}
