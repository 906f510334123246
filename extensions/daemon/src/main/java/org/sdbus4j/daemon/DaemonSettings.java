package org.sdbus4j.daemon;

import java.util.List;
import java.util.Map;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.NameFlag;

/** What a daemon was built with. Times are in nanoseconds. */
record DaemonSettings(
    BusBuilder bus,
    Map<String, List<NameFlag>> names,
    List<Daemon.SetUp> steps,
    boolean reconnect,
    long idleTime,
    long stopTimeout) {}
