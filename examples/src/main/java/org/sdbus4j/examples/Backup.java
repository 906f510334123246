package org.sdbus4j.examples;

import java.io.IOException;
import java.util.List;
import org.sdbus4j.BusInterface;

/** Keeps copies of one file. See {@link BackupDaemon}. */
@BusInterface("org.example.Backup1")
public interface Backup {
  /** Makes a copy, and returns its name. */
  String run() throws IOException;

  /** The names of the copies. */
  List<String> list() throws IOException;
}
