package dev.ebbcache.demo;

import dev.ebbcache.cleanup.Cleanup;
import dev.ebbcache.cleanup.ResourceCleaner;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.Path;

/** A temporary file, deleted when this is closed or, failing that, collected. */
final class Export implements AutoCloseable {
  private final Cleanup cleanup;

  Export(ResourceCleaner cleaner, Path directory, byte[] content) throws IOException {
    Path file = Files.createTempFile(directory, "export-", ".rgb");
    cleanup = cleaner.register(this, content.length, () -> delete(file));
    try {
      Files.write(file, content);
    } finally {
      // Or the file could be deleted first, and the write would bring it back for good.
      Reference.reachabilityFence(this);
    }
  }

  private static void delete(Path file) {
    try {
      Files.delete(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    cleanup.close();
  }
}
