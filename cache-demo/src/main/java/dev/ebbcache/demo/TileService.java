package dev.ebbcache.demo;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import dev.ebbcache.cache.Lease;
import dev.ebbcache.cache.LoadingSoftCache;
import dev.ebbcache.cache.ResourceCache;
import dev.ebbcache.cache.SoftCache;
import dev.ebbcache.cleanup.Leak;
import dev.ebbcache.cleanup.LeakTracing;
import dev.ebbcache.cleanup.ResourceCleaner;
import dev.ebbcache.drain.Drainer;
import dev.ebbcache.map.WeakKeyMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.function.Consumer;

/** Serves map tiles and reports to connections that come and go. It uses each part of Ebb. */
final class TileService implements AutoCloseable {
  private static final long EXPORT_QUOTA_BYTES = 16L << 20;
  private static final int TILES_PER_JOURNAL = 1000;

  private final Path directory;

  /** Neither cache has a size: memory goes to the one where it saves most time. */
  private final LoadingSoftCache<Integer, Tile> tiles;

  private final LoadingSoftCache<Report.Query, Report> reports;

  /** The tiles that each connection has been sent. Nobody says when a connection is over. */
  private final WeakKeyMap<Connection, BitSet> sessions;

  /** Deletes exported files, also those whose user forgets to. */
  private final ResourceCleaner exports;

  /** A few open files, one for each region, which mark the tiles that were exported. */
  private final ResourceCache<Integer, FileChannel> journals;

  /** A client's connection, for use by one thread at a time. */
  static final class Connection {}

  TileService(Drainer drainer, Consumer<Leak> leakListener) throws IOException {
    directory = Files.createTempDirectory("ebb-demo-");
    tiles = SoftCache.builder().name("tiles").drainer(drainer).build(Tile::new);
    reports = SoftCache.builder().name("reports").drainer(drainer).build(Report::new);
    sessions = WeakKeyMap.identityKeys().name("sessions").drainer(drainer).build();
    exports =
        ResourceCleaner.builder()
            .name("exports")
            .drainer(drainer)
            .maximumBytes(EXPORT_QUOTA_BYTES)
            .leakTracing(LeakTracing.ALL)
            .leakListener(leakListener)
            .build();
    journals =
        ResourceCache.builder()
            .name("journals")
            .drainer(drainer)
            .maximumSize(4)
            .build(this::openJournal);
  }

  private FileChannel openJournal(int region) throws IOException {
    return FileChannel.open(directory.resolve("journal-" + region), CREATE, WRITE);
  }

  /** Returns a tile's pixels, or none if this connection has them already. */
  byte[] fetch(Connection connection, int number) {
    BitSet sent = requireNonNull(sessions.computeIfAbsent(connection, unused -> new BitSet()));
    if (sent.get(number)) {
      return new byte[0];
    }
    sent.set(number);
    return pixelsOf(number);
  }

  byte[] report(Report.Query query) {
    return requireNonNull(reports.get(query)).encode();
  }

  /** Writes a tile to a temporary file, which the caller should close. */
  Export export(int number) throws IOException {
    try (Lease<FileChannel> journal = journals.acquire(number / TILES_PER_JOURNAL)) {
      journal.get().write(ByteBuffer.wrap(new byte[] {1}), number % TILES_PER_JOURNAL);
    }
    return new Export(exports, directory, pixelsOf(number));
  }

  private byte[] pixelsOf(int number) {
    return requireNonNull(tiles.get(number)).encode();
  }

  /** Deletes all files. It fails if the cleaner has left an export behind. */
  @Override
  public void close() throws IOException {
    exports.close();
    journals.close();
    try (var files = Files.newDirectoryStream(directory, "journal-*")) {
      for (Path file : files) {
        Files.delete(file);
      }
    }
    Files.delete(directory);
  }
}
