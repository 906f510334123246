package org.sdbus4j.benchmarks.workers;

import org.sdbus4j.Bus;

/** The shortest sdbus4j program that gets a reply. */
public final class OurFirstReply {
  private OurFirstReply() {}

  /** Takes an address, and whether to pass descriptors. */
  public static void main(String[] args) {
    try (Bus bus =
        Bus.builder().address(args[0]).passDescriptors(Boolean.parseBoolean(args[1])).connect()) {
      System.out.println(bus.proxy(Bench.Echo.class, Bench.NAME, Bench.PATH).echo("ready"));
    }
  }
}
