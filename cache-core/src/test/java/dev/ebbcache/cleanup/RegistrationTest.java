package dev.ebbcache.cleanup;

import static dev.ebbcache.testing.Waiting.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ebbcache.drain.Drainer;
import dev.ebbcache.internal.drain.ResourceCacheLane;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/**
 * Closing a registrar waits for an action that is under way elsewhere, but not for its caller's.
 */
class RegistrationTest {
  private record Sighting(boolean byItsOwnThread, boolean byAnother) {}

  private final Drainer drainer = Drainer.builder().build();
  private final ResourceCacheLane lane = ResourceCacheLane.open(drainer, "cleaner", null);
  private final Object owner = new Object();
  private final CompletableFuture<Sighting> elsewhere = new CompletableFuture<>();
  private final Registration registration =
      new Registrar(ResourceCleaner.builder().reportLeaks(false), lane, List.of())
          .registerTrusted(owner, this::look);

  @AfterEach
  void closeTheDrainer() {
    drainer.close();
  }

  private void look() {
    elsewhere.complete(
        new Sighting(
            registration.isUnderWayElsewhere(),
            CompletableFuture.supplyAsync(registration::isUnderWayElsewhere).join()));
  }

  @Test
  void onAWorker() {
    registration.enqueue();

    assertThat(elsewhere).succeedsWithin(PATIENCE).isEqualTo(new Sighting(false, true));
    assertThat(drainer.flush(PATIENCE)).isTrue();
    assertThat(registration.isUnderWayElsewhere()).isFalse();
  }

  @Test
  void onAWriterThatStandsInForAClosedDrainer() {
    drainer.close();
    registration.enqueue();
    lane.afterWrite();

    assertThat(elsewhere).isCompletedWithValue(new Sighting(false, true));
  }

  @Test
  void onTheThreadThatClosesIt() {
    registration.close();

    assertThat(elsewhere).isCompletedWithValue(new Sighting(false, true));
  }
}
