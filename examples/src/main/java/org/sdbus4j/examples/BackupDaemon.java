package org.sdbus4j.examples;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.sdbus4j.Bus;
import org.sdbus4j.Guard;
import org.sdbus4j.daemon.Daemon;
import org.sdbus4j.daemon.Polkit;

/** A system daemon that starts on demand and asks polkit. Its files are in src/main/daemon. */
public record BackupDaemon(Path file, Path folder) implements Backup {
  @Override
  public String run() throws IOException {
    String name = Instant.now().toString();
    Files.copy(file, Files.createDirectories(folder).resolve(name));
    return name;
  }

  @Override
  public List<String> list() throws IOException {
    try (Stream<Path> copies = Files.list(Files.createDirectories(folder))) {
      return copies.map(copy -> folder.relativize(copy).toString()).sorted().toList();
    }
  }

  private void export(Bus bus) {
    Guard guard = Polkit.guard(bus, Map.of("Run", "org.example.backup.run")).except("List");
    bus.export("/org/example/Backup1", Backup.class, this, guard);
  }

  public static void main(String[] args) {
    BackupDaemon backup = new BackupDaemon(Path.of(args[0]), Path.of(args[1]));
    Daemon.builder()
        .bus(Bus.builder().systemBus())
        .name("org.example.Backup1")
        .setUp(backup::export)
        .exitWhenIdle(Duration.ofSeconds(30))
        .build()
        .run();
  }
}
